"""The real-time loop, the only code that touches the rig once the simulator is listening.

Two rules set the order of a turn:

- The firmware catches up with the wall clock before it is given anything new. So what a script
  does keeps its order and its spacing, even if this process was held up in between.
- EEPROM writes are saved before any reply leaves. So an OK is as good as it is on a board.
"""

import queue
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future
from typing import Any

from tocsin_host.backup.state import StateFolder
from tocsin_host.rig import Rig
from tocsin_host.sim.api import Action, ApiError
from tocsin_host.sim.console import FacePrinter
from tocsin_host.sim.link import Link
from tocsin_host.sim.pace import Pace

SLICE_S = 0.004
MAX_STEP_US = 20_000  # replies keep flowing, and the display is watched, during a catch-up
LOOK_EVERY_US = 20_000

State = Mapping[str, Any]


class Loop:
    def __init__(
        self, rig: Rig, folder: StateFolder, links: Sequence[Link], printer: FacePrinter
    ) -> None:
        self._rig = rig
        self.seen = self._look()  # for other threads: the state at the last look
        self._folder = folder
        self._links = links
        self._printer = printer
        self._calls: queue.SimpleQueue[tuple[Action, Future[State]]] = queue.SimpleQueue()
        self._taken: list[tuple[Action, Future[State]]] = []
        self._now_us = self._looked_us = self._began_us = rig.now_us()

    def perform(self, action: Action) -> State:
        """For other threads: have the loop apply `action`, and wait for the state after it."""
        result: Future[State] = Future()
        self._calls.put((action, result))
        return result.result()

    def take_calls(self) -> None:
        """Those that have come by now, to be answered once the firmware has caught up."""
        self._taken = [self._calls.get() for _ in range(self._calls.qsize())]

    def run_ahead(self, us: int) -> None:
        """Before `run`: let time pass that the wall clock does not count, and show none of it."""
        self._rig.run(us / 1000)
        self._now_us = self._began_us = self._rig.now_us()
        self._save_then_reply()

    def advance(self, running_us: int) -> None:
        """Run the firmware until it has been listening for that long."""
        if (due_us := self._began_us + running_us) > self._now_us:
            self._rig.run((due_us - self._now_us) / 1000)
            self._now_us = self._rig.now_us()
            self._save_then_reply()
        if self._now_us - self._looked_us >= LOOK_EVERY_US:
            self._looked_us = self._now_us
            self.seen = self._look()
            self._printer.observe(self.seen, self._now_us)

    def feed(self, from_hosts: bool) -> None:
        """What other boards have sent is in step with our clock. A host's bytes are from now."""
        for link in self._links:
            if from_hosts or link.is_shared():
                link.feed(self._now_us)

    def answer_calls(self) -> None:
        for action, result in self._taken:
            try:
                action(self._rig)
            except ApiError as refusal:
                result.set_exception(refusal)
                continue
            self._save_then_reply()
            result.set_result(self._look())

    def _look(self) -> State:
        return self._rig.state() | {"points": self._rig.points()}

    def _save_then_reply(self) -> None:
        self._folder.save(self._rig.take_eeprom_writes())
        for link in self._links:
            link.deliver(self._rig.receive(link.port), self._now_us)


def run(loops: Sequence[Loop], stopping: Callable[[], bool], step_us: int = MAX_STEP_US) -> None:
    running_us = 0
    pace = Pace(running_us)
    while not stopping():
        for loop in loops:
            loop.take_calls()
        target_us = pace.target_us(running_us)
        while running_us < target_us:
            running_us = min(running_us + step_us, target_us)
            for loop in loops:
                loop.feed(from_hosts=False)
                loop.advance(running_us)
        for loop in loops:
            loop.feed(from_hosts=True)
            loop.answer_calls()
        time.sleep(SLICE_S)
