"""What is left to do when there is no usable configuration, and so no pin map."""

from machine import Pin

from tocsin.core.ticks import pause
from tocsin.core.viper import const

_BLINK_MS = const(125)
_BLINKS = const(20)  # between two messages


async def beacon(problems: list[str]) -> None:
    """Blink the board's own LED, if it has one, and keep saying why on the console."""
    try:
        led: Pin | None = Pin("LED", Pin.OUT)
    except (TypeError, ValueError):
        led = None
    while True:
        print("TOCSIN IS NOT RUNNING. Install it again. " + "; ".join(problems))
        for phase in range(2 * _BLINKS):
            if led:
                led.value(phase & 1)
            await pause(_BLINK_MS)
