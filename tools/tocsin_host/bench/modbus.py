"""The Modbus server's rows. The load comes from two chattering inputs and a host on `serial`."""

import statistics
from collections.abc import Iterator

from tocsin_host.bench import loads
from tocsin_host.bench.figure import Figure

_SAMPLES = 25


def reply_time() -> Iterator[Figure]:
    stand = loads.loaded(loads.MODBUS)
    stand.loads.append(stand.host("serial", loads.commands("SSTW")))
    stand.run(10)
    stand.exchange(*loads.read_registers(0, 4), "rs485")  # tells the panel that a master polls
    stand.run(60)
    least = float("inf")
    for address, registers, budget, reference in ((0, 4, 2.75, 5.8), (0x100, 125, 3.25, 15.5)):
        delays = []
        for _ in range(_SAMPLES):
            stand.run(loads.MODBUS_SILENCE_MS)
            stand.dither()
            delays.append(stand.exchange(*loads.read_registers(address, registers), "rs485")[1])
        what = f"Modbus reply at 38400 baud, {registers} registers"
        theirs = f"micropython-modbus: {reference} ms"
        yield Figure(f"{what}, median", statistics.median(delays), "ms", budget, None, theirs)
        yield Figure(f"{what}, worst of {_SAMPLES}", max(delays), "ms", budget)
        least = min(least, *delays)
    yield Figure("Modbus reply, earliest", least, "ms", None, loads.MODBUS_SILENCE_MS)
