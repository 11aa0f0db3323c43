"""A rig whose processor is an emulated Pico."""

from pathlib import Path
from typing import Any

from tocsin_host.emulator.clock import ChipClock
from tocsin_host.emulator.console import Console
from tocsin_host.emulator.flash import make_flash, read_file
from tocsin_host.emulator.image import find_image
from tocsin_host.emulator.pico import Pico, Retained
from tocsin_host.rig.base import Rig

_STACK_TOP = 0x20042000


class EmulatedRig(Rig):
    """`root` is the output of `tocsin build`, and is copied to the chip's flash here, once.

    With `console`, a terminal is on the USB port. It costs the chip some time while it connects,
    and output before that is lost beyond what MicroPython buffers. Ticks count from `start_us` at
    each reset. Without `flash_cache`, the chip never waits for its flash.
    """

    _clock: ChipClock

    def __init__(
        self,
        root: str | Path,
        eeprom: bytes | None = None,
        start_us: int = 0,
        config: dict[str, Any] | None = None,
        console: bool = False,
        image: Path | None = None,
        flash_cache: bool = True,
    ) -> None:
        super().__init__(root, eeprom, config, ChipClock())
        if self._circuit.chip != "rp2040":
            raise ValueError(f"only an rp2040 can be emulated, not an {self._circuit.chip}")
        self._flash = make_flash(image or find_image(), Path(root))
        self._start_us = start_us
        self._flash_cache = flash_cache
        self._console = Console() if console else None
        self._pico: Pico | None = None
        self._next_boot: Retained | None = None

    def console(self) -> bytes:
        """What the chip has printed since the last call."""
        printed = bytes(self._terminal().printed)
        self._terminal().printed.clear()
        return printed

    def type(self, data: bytes) -> None:
        self._terminal().type(data)

    def read_file(self, path: str) -> bytes:
        return read_file(self._pico.flash() if self._pico else self._flash, path)

    def take_stack_depth(self) -> int:
        """The most bytes that the stack has held since the last call, or since the reset."""
        chip = self.chip()
        lowest, chip.lowest_sp = chip.lowest_sp, _STACK_TOP
        return int(_STACK_TOP - lowest)

    def chip(self) -> Any:
        """rp2040py's chip, for what no wire shows."""
        if self._pico is None:
            raise ValueError("the chip is not running")
        return self._pico.rp2040

    def _terminal(self) -> Console:
        if self._console is None:
            raise ValueError("this rig was made without console=True")
        return self._console

    def _start_processor(self) -> None:
        self._next_boot = Retained()

    def _stop_processor(self) -> None:
        self._next_boot = None
        pico, self._pico = self._pico, None
        if pico:
            pico.halt()
            self._flash = pico.flash()
            self._clock.let_go()
            if self._console:
                self._console.detach()

    def _reset(self, retained: Retained) -> None:
        self._stop_processor()
        self._release_pins()
        self._restarts += 1
        self._next_boot = retained

    def _boot(self, retained: Retained) -> None:
        # A new chip each time: nothing that the emulator forgets to reset can carry over.
        self._next_boot = None
        self._pico = pico = Pico(self._flash, retained, self._start_us, self._flash_cache)
        pico.on_reset = self._reset
        pico.wire(self._circuit, self._lines.values())
        self._clock.follow(pico.clock)
        if self._console:
            self._console.attach(pico.rp2040)

    def _run_until(self, end: int) -> None:
        while self._clock.now < end:
            if self._next_boot:
                self._boot(self._next_boot)
            if self._pico:
                self._pico.run(end - self._clock.now)
            else:
                self._clock.step(end)
        while self._clock.step(end):  # events due in the very last microsecond
            pass
