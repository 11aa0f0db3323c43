"""How deep the C stack gets. An interrupt that finds it full is switched off, and its input too."""

from collections.abc import Iterator

from tocsin_host.bench import everything, loads
from tocsin_host.bench.figure import Figure
from tocsin_host.bench.stand import BOOT_MS, Stand, pico
from tocsin_host.project import load_project

_LIMIT = 7936  # where MicroPython raises RuntimeError
_DEEP_REQUESTS = (
    "06 0100 0008",  # a sequence for input 1, which loads the alarm handling
    "06 0100 0003",  # another, while its alarm stands
    "10 0000 0006 0c 07e8 0001 0001 0001 0001 0001",  # the clock, which loads the calendar
)


def deepest() -> Iterator[Figure]:
    stand = Stand(pico("visual16x2", loads.MODBUS))
    stand.rig.set_input(1, True)
    stand.run(BOOT_MS)
    _restless(stand)
    for pdu in _DEEP_REQUESTS:
        stand.exchange(loads.sealed_pdu(pdu), 8, "rs485")
    yield _figure(stand, "Modbus writes that load code")

    project = load_project(everything.PROJECT)
    stand = Stand(project.config, project=project)
    stand.run(BOOT_MS / 2)
    for number in (1, 2, 3):
        stand.rig.set_input(number, True)
    _restless(stand)
    stand.run(1200)
    yield _figure(stand, "a project being applied")

    stand = Stand(pico("tly", {}))
    stand.run(BOOT_MS)
    _restless(stand)
    for pdu in ("06 2801 0032", "06 0500 0000"):  # a set point, and its saving
        stand.exchange(loads.sealed_pdu(pdu), 8, "rs485")
    yield _figure(stand, "a TLY's settings")

    stand = Stand(pico("pw20i", {}))
    stand.run(BOOT_MS)
    _restless(stand)
    for command in (b"ASF3;", b"TAR;", b"TDD1;", b"TDD2;"):
        stand.exchange(command, 3, "rs485")
    yield _figure(stand, "a PW20i's settings")


def _restless(stand: Stand) -> None:
    """Interrupts come on top of whatever runs."""
    stand.rig.mark_stack()
    stand.loads += [stand.chatter(15, 16), stand.chatter(13)]


def _figure(stand: Stand, work: str) -> Figure:
    return Figure(f"Stack used by {work}", stand.rig.stack_used(), "bytes", _LIMIT)
