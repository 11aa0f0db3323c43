"""`make bench`: each figure from the emulated Pico, against its budget."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor

import click

from tocsin_host.bench import (
    annunciator,
    crc,
    inputs,
    instruments,
    largest,
    modbus,
    terminal,
    visual,
)
from tocsin_host.bench.figure import Figure, table
from tocsin_host.emulator.image import ImageError, find_image
from tocsin_host.emulator.native import CompileError, flash_cache

# A boot is slow to emulate, so each scenario boots once and then takes all the figures that it can.
SCENARIOS: dict[str, Callable[[], Iterable[Figure]]] = {
    "factory": visual.factory_panel,
    "gpio": inputs.on_gpio,
    "shift-registers": inputs.on_shift_registers,
    "expanders": inputs.on_expanders,
    "modbus": modbus.server,
    "qtp03": terminal.qtp03,
    "pw20i": instruments.pw20i,
    "tly": instruments.tly,
    "full": visual.full_eeprom,
    "16-points": annunciator.with_16_points,
    "256-points": annunciator.with_256_points,
    "largest": largest.with_a_plc,
    "largest-modbus": largest.with_modbus,
    "first-start": largest.first_start,
    "crc": crc.speed,
}


def _measure(name: str) -> list[Figure]:
    """A panel that stops answering fails its scenario, and the others still report."""
    figures = []
    try:
        for figure in SCENARIOS[name]():
            figures.append(figure)
    except TimeoutError as error:
        figures.append(Figure(f"Scenario {name} broke off: {error}", 1, "", 0))
    return figures


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(list(SCENARIOS)))
@click.option("--jobs", type=click.IntRange(1), default=os.cpu_count(), help="Emulators at once.")
def main(names: tuple[str, ...], jobs: int) -> None:
    """Measure everything, or what is named. Fails if a budget is missed."""
    try:
        find_image()
        flash_cache()
    except (CompileError, ImageError) as error:
        raise click.ClickException(str(error))
    with ProcessPoolExecutor(jobs) as pool:
        figures = [figure for found in pool.map(_measure, names or SCENARIOS) for figure in found]
    click.echo(table(("What", "Measured", "Budget", "Reference"), map(Figure.row, figures)))
    if missed := [figure for figure in figures if not figure.met]:
        raise click.ClickException(f"{len(missed)} of {len(figures)} figures miss their budgets.")


if __name__ == "__main__":
    main()
