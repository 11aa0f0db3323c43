"""The VISUAL16X2's rows. The load comes from two chattering inputs and a host on the other port."""

import json
import statistics
import tempfile
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import count
from pathlib import Path

from tocsin_host.bench.figure import Figure
from tocsin_host.bench.stand import BOOT_MS, Stand
from tocsin_host.config import make_config
from tocsin_host.rig import VirtualRig
from tocsin_host.sim.panels.visual16x2 import framed

_OK = 9  # bytes, like a reply to %A
_REPLY_LENGTHS = {"D": 22}
_DEBOUNCE_MS = 20
_SILENT_14 = "%s" + "0" * 13 + "100OPS"  # the load's alarm must leave the relay alone
_BINARY = "%s" + "0" * 16 + "NPS"

_HEAP_PROBE = """\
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


def reply_time() -> Iterator[Figure]:
    stand = _loaded("SSTW")
    delays = [_ask(stand, poll)[1] for _ in range(20) for poll in ("%D", "%A01", "%A02")]
    what = "VISUAL16X2 reply starts after the CR"
    reference = "original: about 5 ms"
    yield Figure(f"{what}, median", statistics.median(delays), "ms", 1, reference=reference)
    yield Figure(f"{what}, worst of {len(delays)}", max(delays), "ms", 3)


def store_time() -> Iterator[Figure]:
    stand = _loaded("SSW")
    delays = [_ask(stand, f"%T{1 + turn % 16:03}1TEXT {turn}")[1] for turn in range(20)]
    what = f"OK to a command that stores, worst of {len(delays)}"
    yield Figure(what, max(delays), "ms", 25, reference="one write cycle: 5 ms")


def relay_time() -> Iterator[Figure]:
    stand = _loaded("SSTW")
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
        rig.set_key("MUTE", True)
        stand.run_until(lambda: not stand.events["relay"][-1][1])
        rig.set_key("MUTE", False)
    worst = f"worst of {len(to_relay)}"
    yield Figure(f"Input edge to relay, {worst}", max(to_relay), "ms", 22, None, "debounce: 20 ms")
    yield Figure(
        f"Latched alarm in the EEPROM after the debounce, {worst}", max(to_safety), "ms", 50
    )


def pulses() -> Iterator[Figure]:
    stand = _loaded("SST")
    for length_ms, limits in ((17, (0, None)), (20, (None, 13))):
        for number in range(1, 14):
            stand.rig.set_input(number, True, after_ms=3.3 * number)
            stand.rig.set_input(number, False, after_ms=3.3 * number + length_ms)
        stand.run(70)
        yield Figure(f"Pulses of {length_ms} ms taken, of 13", len(_alarms(stand)), "", *limits)


def edge_order() -> Iterator[Figure]:
    stand = _loaded("SST")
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
        _ask(stand, "%QT")
    what = "Edges keep their order, at a distance of"
    yield Figure(what, least, "ms", 1, reference="RTK 9000TS: 1 ms")


def flat_cost() -> Iterator[Figure]:
    medians = []
    for alarms in (1, 512):
        stand = Stand("visual16x2", {}, _image(alarms))
        _ask(stand, "%D", at_ms=BOOT_MS)
        _ask(stand, "%A01")  # waits for the list
        delays = [_ask(stand, poll)[1] for _ in range(12) for poll in ("%A64", "%A01")]
        medians.append(statistics.median(delays))
    growth = 100 * (medians[1] / medians[0] - 1)
    yield Figure("Median reply time with 512 alarms, against that with one", growth, "%", 20)


def start_up() -> Iterator[Figure]:
    for name, image in (("blank", None), ("full", _image(512, texts=True))):
        stand = Stand("visual16x2", {}, image)
        stand.rig.set_input(16, True)
        sent = stand.events["serial.tx"]
        while not sent:
            stand.rig.send(framed("%D"))
            stand.run(10)
        what = f"Power on to the first reply, {name} EEPROM"
        yield Figure(what, sent[0][0], "ms", BOOT_MS, reference="QTP 03: 280 ms")
        stand.run_until(lambda: stand.events["relay"])  # noqa: B023
        cause = "512 latched alarms" if image else "a closed input"
        yield Figure(f"Power on to the relay, for {cause}", stand.events["relay"][0][0], "ms")


def heap() -> Iterator[Figure]:
    stand = Stand("visual16x2", {}, _image(64, texts=True), _HEAP_PROBE)
    stand.loads.append(stand.chatter(1, 2))
    stand.run(750)
    while stand.now < 1150:
        for poll in ("%D", "%A01", f"%S1{stand.now:.0f}"):
            _ask(stand, poll)
    stand.run(100)
    allocated, free = map(int, stand.rig.console().split())
    yield Figure("Heap allocated while idle and answering polls", allocated, "bytes", 0, 0)
    yield Figure("Heap free in service", free / 1024, "KB", None, 120, "stock: 231 KB")


def _loaded(commands: str) -> Stand:
    stand = Stand("visual16x2", {"rs485.protocol": "panel"}, _program([_SILENT_14]))
    stand.run(BOOT_MS)
    stand.loads += [stand.chatter(15, 16), stand.host("rs485", _traffic(commands))]
    stand.run(40)
    return stand


def _traffic(commands: str) -> Iterator[tuple[bytes, int]]:
    """S redraws a row, T stores a text, and W raises or resets an alarm."""
    for turn in count():
        for place, command in enumerate(commands):
            text = chr(ord("A") + turn % 26) * 16
            request = {
                "S": f"%S{1 + place % 2}{text}",
                "T": f"%T0164{text}",
                "W": f"%{'WQ'[turn % 2]}014",
            }[command]
            yield framed(request), _OK


def _ask(stand: Stand, request: str, at_ms: float = 0) -> tuple[bytes, float]:
    stand.run(at_ms - stand.now)
    stand.dither()
    return stand.exchange(framed(request), _REPLY_LENGTHS.get(request[1], _OK))


def _alarms(stand: Stand) -> list[int]:
    found: list[int] = []
    while number := int(_ask(stand, f"%A{len(found) + 1:02}")[0][1:4]):
        found.append(number)
    return found


@cache
def _image(alarms: int, texts: bool = False) -> bytes:
    lines = [f"%T{n:03}{row}MESSAGE {n} {row}" for n in range(512 * texts) for row in range(1, 5)]
    return _program([_BINARY, *lines, *(f"%W{number:03}" for number in range(alarms))])


def _program(requests: Iterable[str]) -> bytes:
    """An EEPROM as these requests leave it. The virtual rig is much quicker than the emulator."""
    with tempfile.TemporaryDirectory() as folder:
        config = make_config(settings={"serial.baud": 115200})
        Path(folder, "config.json").write_text(json.dumps(config))
        rig = VirtualRig(folder)
        rig.power(True)
        for request in requests:
            rig.send(framed(request))
            while not rig.receive().endswith(b"\r"):
                rig.run(5)
        rig.run(2000)
        rig.close()
        return rig.eeprom()
