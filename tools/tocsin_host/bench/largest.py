"""The largest project: alarm handling, accents, and polled instruments, one of them dead."""

from collections.abc import Iterator
from pathlib import Path

from tocsin_host.bench import loads, memory, visual
from tocsin_host.bench.figure import Figure
from tocsin_host.bench.stand import Load, Stand, pico
from tocsin_host.panels.visual16x2.client import framed
from tocsin_host.program import file as project_file
from tocsin_host.program.simulated import await_project, leave_project
from tocsin_host.project import load_project
from tocsin_host.project.model import Project

_PROJECT = Path(__file__).with_suffix(".toml")
_REQUEST = loads.sealed_pdu("03 0000 0001")
_REPLY = loads.sealed_pdu("03 02 0032")
_SET_CLOCK = loads.sealed_pdu("10 0000 0006 0c 07e8 0001 0001 0001 0001 0001")
_WHAT = "largest project"


def with_a_plc() -> Iterator[Figure]:
    project = load_project(_PROJECT)
    stand = Stand(project.config, _stored(project), memory.PROBE)
    stand.loads.append(_instrument(stand))
    yield visual.in_service(stand, _WHAT, framed("%D"))
    with stand.under(stand.chatter(15, 16)):
        yield from visual.reply_time(stand, _WHAT)
        yield from memory.allocation(stand, _WHAT, lambda: visual.polls(stand, 4))


def with_modbus() -> Iterator[Figure]:
    """The most code at once: Modbus in the PLC's place, a first start, clock and history."""
    project = load_project(_PROJECT)
    project.config["ports"]["serial"] = pico("visual16x2", loads.MODBUS)["ports"]["rs485"]
    stand = Stand(project.config, None, memory.PROBE, project)
    stand.loads += _instrument(stand), stand.chatter(15, 16), stand.chatter(13)
    for number in (1, 2, 3):
        stand.rig.set_input(number, True)
    stand.boot()
    while _has_file(stand, project_file.NAME):
        if stand.now > 10_000:
            raise TimeoutError("the project was not stored")
        stand.run(200)
    stand.exchange(_SET_CLOCK, 8)
    for down in (True, False):
        for key in ("RESET", "RIGHT"):
            stand.rig.set_key(key, down)
        stand.run(200)
    what = f"{_WHAT} at its first start, with Modbus"
    yield from memory.stack(stand, what)
    yield from memory.free(stand, what, 30)
    yield Figure(f"A garbage collection, {_WHAT}", memory.collection_ms(stand), "ms", 30)


def _has_file(stand: Stand, name: str) -> bool:
    try:
        stand.rig.read_file(name)
    except FileNotFoundError:
        return False
    return True


def _instrument(stand: Stand) -> Load:
    heard = b""
    while True:
        heard = heard[-len(_REQUEST) :] + stand.rig.receive("rs485")
        if heard.endswith(_REQUEST):
            heard = b""
            stand.rig.send(_REPLY, "rs485")
        yield


def _stored(project: Project) -> bytes:
    with loads.virtual_panel(project.config) as rig:
        leave_project(project, Path(rig.root))
        rig.power(True)
        await_project(rig)
        return rig.eeprom()
