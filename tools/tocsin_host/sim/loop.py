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

from tocsin_host.rig import Rig
from tocsin_host.sim.api import Action, ApiError
from tocsin_host.sim.console import FacePrinter
from tocsin_host.sim.link import Link
from tocsin_host.sim.pace import Pace
from tocsin_host.sim.state import StateFolder

SLICE_S = 0.004
MAX_STEP_US = 20_000  # replies keep flowing, and the display is watched, during a catch-up
LOOK_EVERY_US = 20_000

State = Mapping[str, Any]


class Loop:
    def __init__(
        self, rig: Rig, folder: StateFolder, links: Sequence[Link], printer: FacePrinter
    ) -> None:
        self.seen: State = rig.state()  # for other threads: the state at the last look
        self._rig = rig
        self._folder = folder
        self._links = links
        self._printer = printer
        self._calls: queue.SimpleQueue[tuple[Action, Future[State]]] = queue.SimpleQueue()
        self._now_us = self._looked_us = rig.now_us()
        self._pace = Pace(self._now_us)

    def perform(self, action: Action) -> State:
        """For other threads: have the loop apply `action`, and wait for the state after it."""
        result: Future[State] = Future()
        self._calls.put((action, result))
        return result.result()

    def run(self, stopping: Callable[[], bool]) -> None:
        while not stopping():
            calls = [self._calls.get() for _ in range(self._calls.qsize())]
            self._catch_up()
            for link in self._links:
                link.feed(self._now_us)
            for action, result in calls:
                try:
                    action(self._rig)
                except ApiError as refusal:
                    result.set_exception(refusal)
                    continue
                self._save_then_reply()
                result.set_result(self._rig.state())
            time.sleep(SLICE_S)

    def _catch_up(self) -> None:
        target_us = self._pace.target_us(self._now_us)
        while self._now_us < target_us:
            self._rig.run(min(target_us - self._now_us, MAX_STEP_US) / 1000)
            self._now_us = self._rig.now_us()
            self._save_then_reply()
            if self._now_us - self._looked_us >= LOOK_EVERY_US:
                self._looked_us = self._now_us
                self.seen = self._rig.state()
                self._printer.observe(self.seen, self._now_us)

    def _save_then_reply(self) -> None:
        self._folder.save(self._rig.take_eeprom_writes())
        for link in self._links:
            link.deliver(self._rig.receive(link.port), self._now_us)
