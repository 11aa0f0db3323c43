from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor

import click

from tocsin_host.bench import everything, load_cell, modbus, routines, stack, terminal, visual
from tocsin_host.bench.figure import Figure, table
from tocsin_host.emulator.image import ImageError, find_image

SCENARIOS: dict[str, Callable[[], Iterable[Figure]]] = {
    "reply": visual.reply_time,
    "flat": visual.flat_cost,
    "store": visual.store_time,
    "relay": visual.relay_time,
    "pulses": visual.pulses,
    "order": visual.edge_order,
    "redraw": terminal.redraw_time,
    "stream": terminal.stream,
    "weigh": load_cell.stream,
    "setting": load_cell.setting_time,
    "modbus": modbus.reply_time,
    "modbus-redraw": modbus.during_redraws,
    "modbus-texts": modbus.during_texts,
    "modbus-stream": modbus.during_stream,
    "hammer": visual.hammered,
    "crc": routines.crc_speed,
    "start": visual.start_up,
    "heap": visual.heap,
    "everything": everything.switched_on,
    "largest": everything.with_modbus,
    "stack": stack.deepest,
}


def _measure(name: str) -> list[Figure]:
    return list(SCENARIOS[name]())


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(list(SCENARIOS)))
def main(names: tuple[str, ...]) -> None:
    """Measure everything, or what is named. Fails if a budget is missed."""
    try:
        find_image()
    except ImageError as error:
        raise click.ClickException(str(error))
    chosen = [name for name in SCENARIOS if name in names or not names]
    with ProcessPoolExecutor() as pool:
        figures = [figure for found in pool.map(_measure, chosen) for figure in found]
    if figures:
        click.echo(table(("What", "Measured", "Budget", "Reference"), map(Figure.row, figures)))
    if missed := [figure.what for figure in figures if not figure.met]:
        raise click.ClickException("Missed: " + "; ".join(missed))


if __name__ == "__main__":
    main()
