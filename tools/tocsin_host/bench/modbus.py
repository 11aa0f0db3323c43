"""The Modbus server's rows. The load comes from two chattering inputs and a host on `serial`."""

import statistics
from collections.abc import Iterator

from tocsin_host.bench import loads, memory
from tocsin_host.bench.figure import Figure
from tocsin_host.bench.stand import Stand, pico

_SAMPLES = 40
_DEEP_REQUESTS = (
    "06 0100 0008",  # a sequence for input 1
    "06 0100 0003",  # another, while its alarm stands
    "10 0000 0006 0c 07e8 0001 0001 0001 0001 0001",  # the clock, which loads the calendar
)


def server() -> Iterator[Figure]:
    stand = Stand(pico("visual16x2", loads.MODBUS)).boot()
    everything: list[float] = []
    with stand.under(stand.chatter(15, 16), loads.plc(stand, "SSTW")):
        for address, count, theirs in ((0, 4, 7.1), (loads.LIST, 125, 16.8)):
            times = delays(stand, loads.read_registers(address, count), everything)
            what = f"Modbus reply at 38400 baud, {count} registers"
            yield from figures(what, times, f"micropython-modbus: {theirs} ms")
    yield Figure("Modbus reply, earliest", min(everything), "ms", None, loads.MODBUS_SILENCE_MS)
    what = f"Modbus reply, worst of {len(everything)} with the garbage collections left in"
    yield Figure(what, max(everything), "ms")

    stand.rig.set_input(1, True)
    with stand.under(stand.chatter(15, 16), stand.chatter(13)):
        for pdu in _DEEP_REQUESTS:
            stand.run(5)
            stand.exchange(loads.sealed_pdu(pdu), 8, "rs485")
    yield from memory.stack(stand, "Modbus writes that load code")


def delays(
    stand: Stand, poll: tuple[bytes, int], everything: list[float] | None = None
) -> list[float]:
    """Those that met no garbage collection. The others are only added to `everything`."""
    times: list[float] = []
    while len(times) < _SAMPLES:
        stand.run(loads.MODBUS_SILENCE_MS)
        stand.dither()
        _, delay = stand.exchange(*poll, "rs485")
        if everything is not None:
            everything.append(delay)
        if not stand.met_collection:
            times.append(delay)
    return times


def figures(what: str, times: list[float], reference: str = "") -> Iterator[Figure]:
    yield Figure(f"{what}, median", statistics.median(times), "ms", 3, None, reference)
    yield Figure(f"{what}, worst of {len(times)}", max(times), "ms", 6)
