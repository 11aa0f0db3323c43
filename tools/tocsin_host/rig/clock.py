"""Simulated time, in whole microseconds, and the things that are due to happen in it."""

from heapq import heappop, heappush

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

NEVER = 1 << 60


class Clock:
    def __init__(self) -> None:
        self.now = 0
        self.next_due = NEVER
        self._events: list[tuple[int, int, Callable[[], None]]] = []
        self._serial = 0  # keeps simultaneous events in the order that they were planned

    def at(self, when: int, action: "Callable[[], None]") -> None:
        self._serial += 1
        heappush(self._events, (when, self._serial, action))
        self.next_due = self._events[0][0]

    def step(self, until: int) -> bool:
        """Run the next event, or go to `until` and return False if there is none by then."""
        if self.next_due > until:
            if until > self.now:
                self.now = until
            return False
        when, _, action = heappop(self._events)
        self.next_due = self._events[0][0] if self._events else NEVER
        if when > self.now:
            self.now = when
        action()
        return True
