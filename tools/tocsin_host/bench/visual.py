"""The VISUAL16X2's rows. The load comes from two chattering inputs and a host on the other port."""

import statistics
from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle

from tocsin_host.bench import loads, terminal
from tocsin_host.bench.figure import Figure
from tocsin_host.bench.stand import BOOT_MS, Stand, pico
from tocsin_host.panels.visual16x2.client import framed

_REPLY_LENGTHS = {"D": 22}
_DEBOUNCE_MS = 20
_KEY_UP_MS = 60  # it takes two samples, and under load those are far apart
_ASKED_AT_MS = 180  # the UART is open by then, and keeps the request
_TEXTS_READ_MS = 1300  # by then the ON/OFF messages are in RAM

HEAP_PROBE = """\
import asyncio, gc
async def probe():
    await asyncio.sleep_ms(300)
    before = gc.mem_alloc()
    await asyncio.sleep_ms(600)
    allocated = gc.mem_alloc() - before
    gc.collect()
    print(allocated, gc.mem_free())
asyncio.create_task(probe())
"""


def reply_time(modbus: bool = False) -> Iterator[Figure]:
    stand = _loaded("SSTW", modbus)
    delays = []
    for turn in range(20):
        if modbus:  # which cannot keep the display busy
            ask(stand, "%S1" + "AB"[turn % 2] * 16)
        delays += [ask(stand, poll)[1] for poll in ("%D", "%A01", "%A02")]
    what = "VISUAL16X2 reply starts after the CR"
    reference = "original: about 5 ms"
    yield Figure(f"{what}, median", statistics.median(delays), "ms", 1, reference=reference)
    yield Figure(f"{what}, worst of {len(delays)}", max(delays), "ms", 3)


def store_time(modbus: bool = False) -> Iterator[Figure]:
    stand = _loaded("SSW", modbus, _TEXTS_READ_MS)
    delays = [ask(stand, f"%T{1 + turn % 16:03}1TEXT {turn}")[1] for turn in range(20)]
    what = f"OK to a command that stores, worst of {len(delays)}"
    yield Figure(what, max(delays), "ms", 25, reference="one write cycle: 5 ms")


def relay_time(modbus: bool = False) -> Iterator[Figure]:
    stand = _loaded("SSTW", modbus)
    rig = stand.rig
    to_relay, to_safety = [], []
    for number in range(1, 14):
        stand.dither()
        rig.take_eeprom_writes()
        rig.set_input(number, True)
        edge = stand.now
        step = bytes((number, 0x12))  # appends that alarm, with relay
        stand.run_until(lambda: any(step in data for _, data in rig.take_eeprom_writes()))  # noqa: B023
        to_safety.append(stand.now - edge - _DEBOUNCE_MS)
        to_relay.append(stand.events["relay"][-1][0] - edge)
        mute(stand)
    worst = f"worst of {len(to_relay)}"
    yield Figure(f"Input edge to relay, {worst}", max(to_relay), "ms", 22, None, "debounce: 20 ms")
    yield Figure(
        f"Latched alarm in the EEPROM after the debounce, {worst}", max(to_safety), "ms", 50
    )


def pulses(modbus: bool = False) -> Iterator[Figure]:
    stand = _loaded("SST", modbus)
    for length_ms, limits in ((17, (0, None)), (20, (None, 13))):
        for number in range(1, 14):
            stand.rig.set_input(number, True, after_ms=3.3 * number)
            stand.rig.set_input(number, False, after_ms=3.3 * number + length_ms)
        stand.run(70)
        yield Figure(f"Pulses of {length_ms} ms taken, of 13", len(_alarms(stand)), "", *limits)


def edge_order(modbus: bool = False) -> Iterator[Figure]:
    stand = _loaded("SST", modbus)
    order = [9, 2, 13, 5, 1, 12, 7, 3]
    least = float("inf")
    for gap_ms in (1, 0.5, 0.2):
        for place, number in enumerate(order, start=1):
            stand.rig.set_input(number, True, after_ms=gap_ms * place)
            stand.rig.set_input(number, False, after_ms=gap_ms * place + 25)
        stand.run(60)
        if _alarms(stand) != order:
            break
        least = gap_ms
        ask(stand, "%QT")
    what = "Edges keep their order, at a distance of"
    yield Figure(what, least, "ms", 1, reference="RTK 9000TS: 1 ms")


def flat_cost() -> Iterator[Figure]:
    medians = []
    for alarms in (1, 512):
        stand = Stand(pico("visual16x2", {}), loads.image(alarms))
        ask(stand, "%D", at_ms=BOOT_MS)
        ask(stand, "%A01")  # waits for the list
        delays = [ask(stand, poll)[1] for _ in range(12) for poll in ("%A64", "%A01")]
        medians.append(statistics.median(delays))
    growth = 100 * (medians[1] / medians[0] - 1)
    yield Figure("Median reply time with 512 alarms, against that with one", growth, "%", 20)


def start_up() -> Iterator[Figure]:
    for name, image in (("blank", None), ("full", loads.image(512, texts=True))):
        stand = Stand(pico("visual16x2", {}), image)
        stand.rig.set_input(16, True)
        what = f"Power on to the first reply, {name} EEPROM"
        yield Figure(what, first_reply(stand), "ms", BOOT_MS, reference="QTP 03: 280 ms")
        stand.run_until(lambda: stand.events["relay"])  # noqa: B023
        cause = "512 latched alarms" if image else "a closed input"
        yield Figure(f"Power on to the relay, for {cause}", stand.events["relay"][0][0], "ms")


def heap() -> Iterator[Figure]:
    stand = Stand(pico("visual16x2", {}), loads.image(64, texts=True), HEAP_PROBE)
    stand.run(BOOT_MS)
    stand.loads.append(stand.chatter(1, 2))
    stand.loads.append(stand.host("rs485", cycle([loads.read_registers(0, 16)]), 3))
    allocated, free = probe_heap(stand)
    yield Figure("Heap allocated while idle and answering polls", allocated, "bytes", 0, 0)
    yield Figure("Heap free in service", free / 1024, "KB", None, 120, "stock: 231 KB")


def hammered() -> Iterator[Figure]:
    """The rows again, with a Modbus master in the place of the second host."""
    for scenario in (reply_time, store_time, relay_time, pulses, edge_order, terminal.redraw_time):
        for figure in scenario(modbus=True):
            yield replace(figure, what=f"Under Modbus: {figure.what}", reference="")


def first_reply(stand: Stand, request: bytes = framed("%D"), port: str = "serial") -> float:
    sent = stand.events[f"{port}.tx"]
    stand.run(_ASKED_AT_MS)
    stand.rig.send(request, port)
    stand.run_until(lambda: sent)
    return sent[0][0]


def probe_heap(stand: Stand) -> tuple[int, int]:
    """The bytes allocated while `HEAP_PROBE` watches, and those that are then free."""
    stand.run(850 - stand.now)
    while stand.now < 1250:
        for poll in ("%D", "%A01", f"%S1{stand.now:.0f}"):
            ask(stand, poll)
    ask(stand, "%N")
    stand.run(150)
    allocated, free = map(int, stand.rig.console().split())
    return allocated, free


def mute(stand: Stand) -> None:
    stand.rig.set_key("MUTE", True)
    stand.run_until(lambda: not stand.events["relay"][-1][1])
    stand.rig.set_key("MUTE", False)
    stand.run(_KEY_UP_MS)


def _loaded(letters: str, modbus: bool = False, at_ms: float = BOOT_MS) -> Stand:
    stand = loads.loaded(loads.MODBUS if modbus else {"rs485.protocol": "panel"}, at_ms)
    if modbus:
        stand.loads.append(loads.master(stand, letters))
    else:
        stand.loads.append(stand.host("rs485", loads.commands(letters)))
    stand.run(40)
    return stand


def ask(stand: Stand, request: str, at_ms: float = 0) -> tuple[bytes, float]:
    stand.run(at_ms - stand.now)
    stand.dither()
    return stand.exchange(framed(request), _REPLY_LENGTHS.get(request[1], loads.OK))


def _alarms(stand: Stand) -> list[int]:
    found: list[int] = []
    while number := int(ask(stand, f"%A{len(found) + 1:02}")[0][1:4]):
        found.append(number)
    return found
