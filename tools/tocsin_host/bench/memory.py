"""The heap, a garbage collection and the stack.

No wire shows the heap, so a small probe goes on the board ahead of the firmware. An edge on a spare
pin runs it. Its order and its answer pass through two of the watchdog's scratch registers.
"""

from collections.abc import Callable, Iterator

from tocsin_host.bench.figure import Figure
from tocsin_host.bench.stand import Stand

_PIN = 24  # on a Pico it senses the USB supply, and no board file uses it
_ORDER, _ANSWER = 1, 2  # the scratch registers
_ALLOCATED, _FREE, _LITTER, _COLLECT = 1, 2, 3, 4
_QUIET_MS = 500
_TIDYING_MS = 20_000
_COUNTS = 24
_STACK_BYTES = 8192

PROBE = f"""\
import gc, time
from machine import Pin, mem32
def probe(pin):
    order = mem32[{0x4005800C + 4 * _ORDER}]
    gc.disable()  # until the next order to collect
    if order == {_LITTER}:
        for _ in range(gc.mem_free() // 2 // 32):
            bytearray(16)  # small enough for any hole
    began = time.ticks_us()
    if order == {_FREE} or order == {_COLLECT}:
        gc.collect()
        gc.enable()
    answer = time.ticks_us() - began
    if order <= {_FREE}:
        answer = gc.mem_alloc() if order == {_ALLOCATED} else gc.mem_free()
    mem32[{0x4005800C + 4 * _ANSWER}] = answer
    mem32[{0x4005800C + 4 * _ORDER}] = 0
Pin({_PIN}, Pin.IN).irq(probe, Pin.IRQ_RISING)
"""


def allocation(stand: Stand, what: str, work: Callable[[], object]) -> Iterator[Figure]:
    """`work` runs twice, because the first use of a command may load code."""
    work()
    writes = stand.events["eeprom"]  # the store may still be tidying up after earlier work
    stand.run_until(lambda: not writes or stand.now - writes[-1][0] > _QUIET_MS, _TIDYING_MS)
    _ask(stand, _FREE)
    stand.run(_QUIET_MS)  # a collection is no part of idling, and nor is filling the holes after it
    before = _in_use(stand)
    work()
    allocated = _in_use(stand) - before
    _ask(stand, _FREE)
    yield Figure(f"Heap allocated while idle and answering reads, {what}", allocated, "bytes", 0, 0)


def free(stand: Stand, what: str, at_least_kb: int | None = None) -> Iterator[Figure]:
    kilobytes = _ask(stand, _FREE) / 1024
    yield Figure(f"Heap free, {what}", kilobytes, "KB", None, at_least_kb, "stock Pico: 231 KB")


def collect(stand: Stand) -> None:
    """Collect now, so that no collection falls into the next sample."""
    _ask(stand, _FREE)
    stand.run(_QUIET_MS)


def collection_ms(stand: Stand, meanwhile: Callable[[], object] = lambda: None) -> float:
    """Time the collection of half the free heap in garbage. `meanwhile` runs just before."""
    _ask(stand, _FREE)
    _ask(stand, _LITTER)
    meanwhile()
    return _ask(stand, _COLLECT) / 1000


def stack(stand: Stand, what: str) -> Iterator[Figure]:
    """Since power-on. Take it before the probe first runs, as that adds to the stack itself."""
    used = 100 * stand.rig.take_stack_depth() / _STACK_BYTES
    yield Figure(f"Stack used, {what}", used, "%", 75)


def _in_use(stand: Stand) -> int:
    """The least of many counts, since each also has the frames of the calls that it interrupts."""
    counts = []
    for _ in range(_COUNTS):
        stand.run(10)  # a count takes 7 ms, and the panel needs time between two
        stand.dither()
        counts.append(_ask(stand, _ALLOCATED))
    return min(counts)


def _ask(stand: Stand, order: int) -> int:
    chip = stand.rig.chip()
    scratch = chip.watchdog.scratch_data
    scratch[_ORDER] = order
    chip.gpio[_PIN].set_input_value(False)
    chip.gpio[_PIN].set_input_value(True)
    stand.run_until(lambda: not scratch[_ORDER])
    return int(scratch[_ANSWER])
