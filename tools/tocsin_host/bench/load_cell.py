"""The PW20i's rows."""

import struct
from collections.abc import Iterator
from itertools import cycle, pairwise

from tocsin_host.bench.figure import Figure
from tocsin_host.bench.stand import BOOT_MS, Stand, pico
from tocsin_host.lines.wire import sealed

_PORT = "rs485"
_SIGNALS = 0x0200
_PERIOD_MS = 1000 / 600
_VALUES = 700
_QUIET_VALUES = 150  # at either end, where the load stands still
_SETTINGS = b"ASF4; FMD1; ASF9; ICR3; TAS0; TAV1500; MTD3; LIV1,1,0,120000,110000; TRC1,0,5000,9,9;"


def stream() -> Iterator[Figure]:
    stand = _weighing()
    for setting in (b"COF2;", b"ICR0;"):
        _set(stand, setting)
    sent = stand.events[f"{_PORT}.tx"]
    sent.clear()
    master = stand.loads.pop()
    stand.run(100)
    stand.rig.send(b"MSV?0;", _PORT)
    for values, loads in ((_QUIET_VALUES, []), (_VALUES - _QUIET_VALUES, [master]), (_VALUES, [])):
        stand.loads = loads
        stand.run_until(lambda: len(sent) >= 2 * values)  # noqa: B023
    times = [time for time, _ in sent[: 2 * _VALUES : 2]]
    # A value may be late, but the promptest ones keep to the clock, unless some are missing.
    lags = [time - place * _PERIOD_MS for place, time in enumerate(times)]
    lost = abs(round((min(lags[-_QUIET_VALUES:]) - min(lags[:_QUIET_VALUES])) / _PERIOD_MS))
    pause = max(later - time for time, later in pairwise(times))
    what = "PW20i stream of 600 values a second at 38400 baud"
    yield Figure(f"{what}: lost", lost, "values", 0, reference="original: 600 a second")
    yield Figure(f"{what}: longest pause", pause, "ms", reference="original: 1.67 ms")


def setting_time() -> Iterator[Figure]:
    stand = _weighing()
    _set(stand, b"ICR0;")
    times = []
    for setting in 2 * [*_SETTINGS.split(), b"FMD0;", b"ICR0;"]:
        stand.dither()
        times.append(_set(stand, setting))
    what = f"PW20i reply to a setting, worst of {len(times)}"
    yield Figure(what, max(times), "ms", 10, reference="original: under 10 ms")


def _weighing() -> Stand:
    """A Modbus master keeps the load on the move, and so the display and the bus at work."""
    stand = Stand(pico("pw20i", {f"{_PORT}.baud": 38400}))
    stand.run(BOOT_MS)
    loads = cycle(range(-900_000, 900_000, 77_777))
    stand.loads.append(stand.host("serial", ((_set_load(load), 8) for load in loads), 10))
    stand.run(50)
    return stand


def _set_load(millionths: int) -> bytes:
    return sealed(struct.pack(">BBHHBi", 1, 16, _SIGNALS, 2, 4, millionths))


def _set(stand: Stand, setting: bytes) -> float:
    reply, delay = stand.exchange(setting, 3, _PORT)
    if reply != b"0\r\n":
        raise RuntimeError(f"{setting!r} got {reply!r}")
    return delay
