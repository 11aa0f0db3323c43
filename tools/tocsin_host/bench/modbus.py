"""The Modbus server's rows. The load comes from two chattering inputs and a host on `serial`."""

import statistics
from collections.abc import Iterator

from tocsin_host.bench import loads, terminal
from tocsin_host.bench.figure import Figure
from tocsin_host.bench.stand import Stand

_SAMPLES = 50
_MANY_SAMPLES = 300
_ORIGINALS_FASTEST = 38400


def reply_time() -> Iterator[Figure]:
    stand = loads.loaded(loads.MODBUS)
    stand.loads.append(stand.host("serial", loads.commands("SSTW")))
    _first_request(stand)
    least = float("inf")
    for address, registers, budget, reference in ((0, 4, 2.75, 5.8), (0x100, 125, 3.25, 15.5)):
        delays = _delays(stand, address, registers)
        what = f"Modbus reply at 38400 baud, {registers} registers"
        theirs = f"micropython-modbus: {reference} ms"
        yield Figure(f"{what}, median", statistics.median(delays), "ms", budget, None, theirs)
        yield Figure(f"{what}, worst of {_SAMPLES}", max(delays), "ms", budget)
        least = min(least, *delays)
    yield Figure("Modbus reply, earliest", least, "ms", None, loads.MODBUS_SILENCE_MS)


def during_redraws() -> Iterator[Figure]:
    stand = terminal.with_messages()
    stand.loads.append(terminal.redraws(stand))
    _first_request(stand)
    what = f"Modbus reply, 4 registers, during full redraws, worst of {_SAMPLES}"
    yield Figure(what, max(_delays(stand, 0, 4)), "ms", 2.75)


def during_texts() -> Iterator[Figure]:
    """The worst load that is known. Its bad phase is narrow, so this takes more samples."""
    stand = loads.loaded(loads.MODBUS)
    stand.loads.append(stand.host("serial", loads.commands("T")))
    _first_request(stand)
    what = f"Modbus reply, 4 registers, while texts are stored, worst of {_MANY_SAMPLES}"
    yield Figure(what, max(_delays(stand, 0, 4, _MANY_SAMPLES)), "ms", 2.75)


def during_stream() -> Iterator[Figure]:
    stand = terminal.streaming(_ORIGINALS_FASTEST)
    _first_request(stand)
    what = f"Modbus reply, 4 registers, during a QTP stream at {_ORIGINALS_FASTEST} baud"
    yield Figure(f"{what}, worst of {_SAMPLES}", max(_delays(stand, 0, 4)), "ms", 2.75)


def _first_request(stand: Stand) -> None:
    """It tells the panel that a master polls."""
    stand.run(10)
    stand.exchange(*loads.read_registers(0, 4), "rs485")
    stand.run(60)


def _delays(stand: Stand, address: int, registers: int, samples: int = _SAMPLES) -> list[float]:
    delays = []
    for _ in range(samples):
        stand.run(loads.MODBUS_SILENCE_MS)
        stand.dither()
        delays.append(stand.exchange(*loads.read_registers(address, registers), "rs485")[1])
    return delays
