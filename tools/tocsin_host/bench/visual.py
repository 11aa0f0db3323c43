"""The VISUAL16X2's start, its replies and its memory, with a Modbus master on the other port."""

import statistics
from collections.abc import Iterator

from tocsin_host.bench import loads, memory
from tocsin_host.bench.figure import Figure
from tocsin_host.bench.stand import Stand, pico
from tocsin_host.panels.visual16x2.client import framed

IN_SERVICE_MS = 1300

_REPLY_LENGTHS = {"D": 22}
_KEPT_FROM_MS = 280
# When a pulse and a command are tried after power-on. There is an input for each.
_EARLY_MS = (100, 130, 160, 190, 220, 250, 280, 310, 340, 400, 500, 650, 800, 1000)
_EARLY_COMMANDS = 100  # the alarm that the first of them raises
_EARLY_PULSE_MS = 25
_FACTORY = "factory panel with Modbus"


def factory_panel() -> Iterator[Figure]:
    stand = Stand(pico("visual16x2", loads.MODBUS), probe=memory.PROBE)
    yield from _start(stand)
    with stand.under(stand.chatter(15, 16), loads.master(stand)):
        yield from reply_time(stand)
        yield from _store_time(stand)
    yield from memory.stack(stand, _FACTORY)
    with stand.under(stand.chatter(15, 16), loads.master(stand)):
        yield from memory.allocation(stand, _FACTORY, lambda: polls(stand, 2))
    yield from memory.free(stand, _FACTORY, 90)
    duration_ms, lost = collection(stand)
    yield Figure(f"A garbage collection, {_FACTORY}", duration_ms, "ms", 30)
    yield Figure("Lost in that collection, of a pulse and two commands", lost, "", 0)


def full_eeprom() -> Iterator[Figure]:
    stand = Stand(pico("visual16x2", {}), loads.full_eeprom())
    what = "2,048 lines of text and 512 latched alarms"
    yield in_service(stand, what, framed("%D"))
    stand.run_until(lambda: stand.events["relay"])
    yield Figure("Power on to the relay, for those alarms", stand.events["relay"][0][0], "ms")
    delays = [ask(stand, poll)[1] for _ in range(10) for poll in ("%A64", "%A01")]
    yield Figure("VISUAL16X2 reply with 512 alarms, median", statistics.median(delays), "ms", 1.5)
    yield Figure("OK to the reset of all 512 alarms", ask(stand, "%QT")[1], "ms", 60)


def in_service(stand: Stand, what: str, request: bytes, port: str = "serial") -> Figure:
    """The time to the first reply, for a host that repeats its request until it gets one."""
    sent = stand.events[f"{port}.tx"]
    stand.run(_KEPT_FROM_MS)
    while not sent:
        if stand.now > 4 * IN_SERVICE_MS:
            raise TimeoutError(f"no reply after power-on, {what}")
        stand.rig.send(request, port)
        stand.run(50)
    stand.boot().settle(port)
    return Figure(f"Power on to in service, {what}", sent[0][0], "ms", IN_SERVICE_MS)


def reply_time(stand: Stand, what: str = "") -> Iterator[Figure]:
    delays = polls(stand, 20)
    what = f"VISUAL16X2 reply starts after the CR{what and ', '}{what}"
    reference = "original: about 5 ms"
    yield Figure(f"{what}, median", statistics.median(delays), "ms", 1.5, reference=reference)
    yield Figure(f"{what}, worst of {len(delays)}", max(delays), "ms", 5)


def polls(stand: Stand, turns: int) -> list[float]:
    """The reply times of reads. A text before each few of them keeps the display busy."""
    delays = []
    for turn in range(turns):
        ask(stand, "%S1" + "AB"[turn % 2] * 16)
        for poll in ("%A01", "%D", "%A02"):
            _, delay = ask(stand, poll)
            if not stand.met_collection:
                delays.append(delay)
    return delays


def ask(stand: Stand, request: str) -> tuple[bytes, float]:
    stand.dither()
    return stand.exchange(framed(request), _REPLY_LENGTHS.get(request[1], loads.OK))


def alarms(stand: Stand) -> list[int]:
    found: list[int] = []
    while number := int(ask(stand, f"%A{len(found) + 1:02}")[0][1:4]):
        found.append(number)
    return found


def _start(stand: Stand) -> Iterator[Figure]:
    """Give pulses and commands while the panel starts, and see from when on they all count."""
    for place, at_ms in enumerate(_EARLY_MS):
        stand.run(at_ms - stand.now)
        stand.rig.set_input(1 + place, True)
        stand.rig.set_input(1 + place, False, after_ms=_EARLY_PULSE_MS)
        stand.rig.send(framed(f"%W{_EARLY_COMMANDS + place}"))
    stand.boot().run_until(lambda: stand.events["serial.tx"] and stand.events["relay"])
    stand.settle()
    first_reply, relay = stand.events["serial.tx"][0][0], stand.events["relay"][0][0]
    standing = alarms(stand)
    for what, first in (("edges stamped", 1), ("bytes kept", _EARLY_COMMANDS)):
        lost = [ms for place, ms in enumerate(_EARLY_MS) if first + place not in standing]
        kept = min((ms for ms in _EARLY_MS if ms > max(lost, default=0)), default=float("inf"))
        yield Figure(f"Power on to {what}", kept, "ms", _KEPT_FROM_MS, reference="QTP 03: 280 ms")
    what = f"Power on to in service, {_FACTORY}"
    yield Figure(what, max(first_reply, relay), "ms", IN_SERVICE_MS)
    ask(stand, "%QT")


def _store_time(stand: Stand) -> Iterator[Figure]:
    delays = []
    for turn in range(16):
        ask(stand, "%S1" + "AB"[turn % 2] * 16)
        _, delay = ask(stand, f"%T{1 + turn:03}1TEXT {turn}")
        if not stand.met_collection:
            delays.append(delay)
    what = f"OK to a command that stores, worst of {len(delays)}"
    yield Figure(what, max(delays), "ms", 60, reference="one write cycle: 5 ms")


def collection(stand: Stand) -> tuple[float, int]:
    """How long one takes, and how many are lost of a pulse and two commands that come in it."""

    def disturb() -> None:
        stand.rig.set_input(1, True, after_ms=1)
        stand.rig.set_input(1, False, after_ms=21)
        stand.rig.send(framed("%W200") + framed("%W201"))

    duration_ms = memory.collection_ms(stand, disturb)
    stand.run(300)
    return duration_ms, len({1, 200, 201} - set(alarms(stand)))
