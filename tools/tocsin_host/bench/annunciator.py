"""A whole annunciator, with a PLC and a Modbus master: 64 contacts, 32 outputs, a schedule."""

import statistics
from collections.abc import Iterator

from tocsin_host.bench import inputs, loads, memory, modbus, projects, visual
from tocsin_host.bench.figure import Figure
from tocsin_host.bench.stand import Stand
from tocsin_host.panels.visual16x2.client import framed

_CONTACTS = range(1, 65)
_TRIED = range(1, 13)
_LOG, _POINTS = 0x20, 0x400  # as in docs/modbus-map.md
_EVENTS_WAITING = 9  # in the block `log`
_HOSTS_ALARMS = range(69, 257)
_QUIET_MS = 300


def with_16_points() -> Iterator[Figure]:
    stand = _stand(16).boot()
    yield from _reactions(stand, "16 points")


def with_256_points() -> Iterator[Figure]:
    what = "256 points"
    stand = _stand(256)
    yield visual.in_service(stand, what, framed("%D"))
    yield from _burst(stand)
    for first in _HOSTS_ALARMS[::47]:
        _write(stand, f"0f {first:04x} 002f 06 ffffffffff7f")
    yield from _reactions(stand, f"{what} with {len(_HOSTS_ALARMS)} standing")
    yield from memory.stack(stand, what)


def _stand(points: int) -> Stand:
    project = projects.largest(points, "rs485")
    return Stand(project.config, projects.stored(project), memory.PROBE, project)


def _reactions(stand: Stand, what: str) -> Iterator[Figure]:
    _write(stand, "05 0300 ff00")
    _rest(stand)
    with stand.under(loads.master(stand)):
        yield from visual.reply_time(stand, what)
    times = modbus.delays(stand, loads.read_registers(_POINTS + 1, 125))
    yield from modbus.figures(f"Modbus reply, the state of 125 points, {what}", times)

    to_relay, to_horn = [], []
    with stand.under(loads.plc(stand, "S"), loads.master(stand)):
        for number in _TRIED:
            stand.dither()
            edge, seen = stand.now, len(stand.events["output"])
            stand.rig.set_input(number, True)
            stand.run(100)
            horns = [at for at, (output, on) in stand.events["output"][seen:] if on and output < 3]
            if not stand.collected(edge, horns[0]):
                to_relay.append(stand.events["relay"][-1][0] - edge)
                to_horn.append(horns[0] - edge)
            inputs.mute(stand)
    yield Figure(f"Input edge to relay, {what}, median", statistics.median(to_relay), "ms")
    yield Figure(f"Input edge to relay, {what}, worst of {len(to_relay)}", max(to_relay), "ms", 25)
    yield Figure(f"Input edge to a horn's output, {what}, worst", max(to_horn), "ms")


def _burst(stand: Stand) -> Iterator[Figure]:
    """Afterwards the contacts are open, and their alarms gone."""
    _rest(stand)
    memory.collect(stand)
    began = stand.now
    for number in _CONTACTS:
        stand.rig.set_input(number, True)
    stand.run_until(lambda: stand.events["relay"])
    what = "64 contacts close at once"
    yield Figure(f"{what}: relay", stand.events["relay"][0][0] - began, "ms", 40)
    while (
        loads.registers(stand, 0, 1) < [64] or loads.registers(stand, _LOG + _EVENTS_WAITING, 1)[0]
    ):
        stand.run(40)
    done_ms, image = stand.now - began, stand.rig.eeprom()
    with loads.virtual_panel(stand.config, image) as rig:
        rig.power(True)
        is_stored = int(loads.ask_virtual(rig, "%A64")[1:4]) > 0
    done_ms = done_ms if is_stored else float("inf")
    yield Figure(f"{what}: all listed, logged and stored", done_ms, "ms", 2000)
    for number in _CONTACTS:
        stand.rig.set_input(number, False)
    stand.run(500)
    for coil in (0x300, 0x303, 0x302):  # acknowledge, first-out reset, reset
        _write(stand, f"05 {coil:04x} ff00")


def _write(stand: Stand, pdu: str) -> None:
    stand.run(2 * loads.MODBUS_SILENCE_MS)
    stand.exchange(loads.sealed_pdu(pdu), 8, "rs485")


def _rest(stand: Stand) -> None:
    """Until the store has caught up."""
    writes = stand.events["eeprom"]
    stand.run_until(lambda: not writes or stand.now - writes[-1][0] > _QUIET_MS, 20_000)
