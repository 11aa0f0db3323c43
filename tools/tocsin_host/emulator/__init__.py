"""The rig around an emulated RP2040, which boots the stock MicroPython image and the built files.

Time is the chip's own: cycles counted at 125 MHz, with the waits for the flash, on one core.
This package needs the `emulator` extra and a C compiler, except for `image`.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tocsin_host.emulator.rig import EmulatedRig

__all__ = ["EmulatedRig"]


def __getattr__(name: str) -> object:
    if name == "EmulatedRig":
        from tocsin_host.emulator.rig import EmulatedRig

        return EmulatedRig
    raise AttributeError(name)
