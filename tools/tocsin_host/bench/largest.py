"""The largest project: 256 points, 32 outputs, accents, and two instruments, one of them dead."""

from collections.abc import Iterator

from tocsin_host.bench import loads, memory, projects, visual
from tocsin_host.bench.figure import Figure
from tocsin_host.bench.stand import Load, Stand
from tocsin_host.panels.visual16x2.client import framed
from tocsin_host.program import file as project_file

_REQUEST = loads.sealed_pdu("03 0000 0001")
_REPLY = loads.sealed_pdu("03 02 0032")
_SET_CLOCK = loads.sealed_pdu("10 0000 0006 0c 07e8 0001 0001 0001 0001 0001")
_SET_UP_MS = 3000  # after which the code that sets the handling up has left the heap
_WHAT = "largest project"


def with_a_plc() -> Iterator[Figure]:
    project = projects.largest()
    stand = Stand(project.config, projects.stored(project), memory.PROBE, project)
    stand.loads.append(_instrument(stand))
    yield visual.in_service(stand, _WHAT, framed("%D"))
    with stand.under(stand.chatter(15, 16)):
        yield from visual.reply_time(stand, _WHAT)
        yield from memory.allocation(stand, _WHAT, lambda: visual.polls(stand, 4))
    yield from memory.free(stand, _WHAT, 30)


def with_modbus() -> Iterator[Figure]:
    """The most code that stays: Modbus in the PLC's place, and the clock."""
    project = projects.largest(modbus_on="serial")
    stand = Stand(project.config, projects.stored(project), memory.PROBE, project)
    stand.loads.append(_instrument(stand))
    stand.boot()
    for number in (1, 2, 3):
        stand.rig.set_input(number, True)
    stand.exchange(_SET_CLOCK, 8)
    stand.run(_SET_UP_MS)
    what = f"{_WHAT} with Modbus"
    yield from memory.free(stand, what, 30)
    yield Figure(f"A garbage collection, {what}", memory.collection_ms(stand), "ms", 30)
    for down in (True, False):
        for key in ("RESET", "RIGHT"):
            stand.rig.set_key(key, down)
        stand.run(400)
    yield from memory.free(stand, f"{what}, with the history open")


def first_start() -> Iterator[Figure]:
    """The most code at once: storing a project loads the Modbus server beside the two links."""
    project = projects.largest(16)
    stand = Stand(project.config, None, memory.PROBE, project)
    stand.loads += _instrument(stand), stand.chatter(15, 16), stand.chatter(13)
    for number in (1, 2, 3):
        stand.rig.set_input(number, True)
    stand.boot()
    while _has_file(stand, project_file.NAME):
        if stand.now > 30_000:
            raise TimeoutError("the project was not stored")
        stand.run(200)
    what = "the first start of such a project with 16 points"
    yield from memory.stack(stand, what)
    yield from memory.free(stand, what)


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
