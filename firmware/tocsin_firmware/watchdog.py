"""The hardware watchdog, and the note that says why it fired."""

import os
import sys

import machine

from tocsin.viper import const

TIMEOUT_MS = const(2000)

_REASON = "restart.txt"
_NEXT_REASON = "restart.new"  # becomes the reason if the watchdog does fire
_HUNG = "A task ran for 2 s without giving way.\n"

# The rp2 chips restart through their watchdog whoever asks, so a scratch register tells whether it
# was ours. MicroPython cannot stop the watchdog, but clearing its control register does.
_CONTROL = {"rp2040": 0x40058000, "rp2350": 0x400D8000}
_SCRATCH = const(0x0C)
_ARMED = const(0x70C5)
_FOR_EVER_MS = const(7 * 24 * 3_600_000)


class Watchdog:
    def __init__(self, chip: str, root: str) -> None:
        self.doomed = False
        self._root = root
        self._control = _CONTROL.get(chip)
        self.fired = machine.reset_cause() == machine.WDT_RESET
        if self._control:
            self.fired = self.fired and machine.mem32[self._control + _SCRATCH] == _ARMED
            machine.mem32[self._control + _SCRATCH] = _ARMED
        self._timer = machine.WDT(timeout=TIMEOUT_MS)
        if self.fired:
            try:
                os.rename(root + _NEXT_REASON, root + _REASON)
            except OSError:
                self._write(_REASON, _HUNG)

    def feed(self) -> None:
        if not self.doomed:
            self._timer.feed()

    def doom(self, reason: "Exception | str") -> None:
        """Feed it no more. The first reason is the one that is kept."""
        if not self.doomed:
            self.doomed = True
            self._write(_NEXT_REASON, reason)

    def stop(self) -> None:
        """Leave the board to mpremote."""
        if self._control:
            machine.mem32[self._control] = 0
            machine.mem32[self._control + _SCRATCH] = 0
        else:
            machine.WDT(timeout=_FOR_EVER_MS)

    def _write(self, name: str, reason: "Exception | str") -> None:
        try:
            with open(self._root + name, "w") as file:
                if isinstance(reason, str):
                    file.write(reason)
                elif hasattr(sys, "print_exception"):
                    sys.print_exception(reason, file)
                else:
                    file.write(repr(reason) + "\n")
        except OSError:
            pass  # a full flash must not keep the panel from restarting
