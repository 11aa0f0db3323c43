"""MicroPython's `time`, with the 30-bit ticks of a real port."""

from tocsin_host.rig.processor import Processor

_MASK = (1 << 30) - 1
_HALF = 1 << 29


def ticks_us() -> int:
    return Processor.current.uptime_us() & _MASK


def ticks_ms() -> int:
    return Processor.current.uptime_us() // 1000 & _MASK


def ticks_diff(later: int, earlier: int) -> int:
    return ((later - earlier + _HALF) & _MASK) - _HALF


def ticks_add(ticks: int, delta: int) -> int:
    if not -_HALF < delta < _HALF:
        raise OverflowError("ticks interval overflow")
    return (ticks + delta) & _MASK


def sleep_us(us: int) -> None:
    processor = Processor.current
    with processor:
        processor.wait(max(us, 0))


def sleep_ms(ms: int) -> None:
    sleep_us(ms * 1000)
