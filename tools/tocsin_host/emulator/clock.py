"""The rig's clock, taken from the emulated chip's while there is one running."""

from collections.abc import Callable

from rp2040py.clock.simulation_clock import SimulationClock

from tocsin_host.rig.clock import NEVER, Clock


class ChipClock(Clock):
    def __init__(self) -> None:
        self._chip: SimulationClock | None = None
        self._base = 0  # the time itself, or while following a chip, the time when it started
        super().__init__()

    @property
    def now(self) -> int:
        return self._base if self._chip is None else self._base + int(self._chip.nanos) // 1000

    @now.setter
    def now(self, us: int) -> None:
        self._base = us

    def follow(self, chip: SimulationClock) -> None:
        self._chip = chip
        self._alarm = chip.create_alarm(self._run_due_events)
        self._arm()

    def let_go(self) -> None:
        self._base = self.now
        self._chip = None
        self._alarm.cancel()

    def at(self, when: int, action: Callable[[], None]) -> None:
        super().at(when, action)
        self._arm()

    def _arm(self) -> None:
        if self._chip is not None and self.next_due != NEVER:
            self._alarm.schedule(max(0, (self.next_due - self._base) * 1000 - self._chip.nanos))

    def _run_due_events(self) -> None:
        while self.step(self.now):
            pass
        self._arm()
