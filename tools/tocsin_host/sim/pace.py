"""Keeping virtual time in step with the wall clock."""

import time
from collections.abc import Callable

# After a longer stall, such as a laptop's sleep, the rest is skipped rather than raced through.
MAX_CATCH_UP_US = 1_000_000


class Pace:
    def __init__(self, now_us: int, clock: Callable[[], float] = time.perf_counter) -> None:
        self._clock = clock
        self._offset_us = now_us - self._wall_us()

    def target_us(self, now_us: int) -> int:
        """The virtual time that the rig, now at `now_us`, should have reached."""
        due_us = self._wall_us() + self._offset_us
        target_us = min(due_us, now_us + MAX_CATCH_UP_US)
        self._offset_us -= due_us - target_us
        return target_us

    def _wall_us(self) -> int:
        return round(self._clock() * 1_000_000)
