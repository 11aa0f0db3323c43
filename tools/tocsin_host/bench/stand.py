"""The test stand: a build on the emulated Pico, with a load that goes on while it is measured."""

import random
import struct
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from itertools import cycle
from pathlib import Path
from typing import Any

from tocsin_host.config import Config, make_config
from tocsin_host.emulator import EmulatedRig
from tocsin_host.install.build import MAIN, build
from tocsin_host.program import file as project_file
from tocsin_host.project.model import Project

_SLICE_MS = 0.5
_PATIENCE_MS = 5000
_SETTLE_MS = 150
_SLOWEST_REPLY_MS = 350  # an OK that waits for a busy store
_CHATTER_MS = (2, 3, 5)  # between two edges
_COLLECTION_MS = 35  # longer than a garbage collection takes
_STATIC_WORDS = 0x2400  # at the start of the RAM, which hold MicroPython's own variables
_RAM = range(0x2000_0000, 0x2004_2000)

Load = Iterator[None]  # has a turn in every slice


def pico(panel: str, settings: Mapping[str, object], board: str = "pico") -> Config:
    return make_config(board, panel, "20x4", settings)


def _find_allocation_count(ram: bytes) -> int:
    """Where MicroPython counts the blocks that it has allocated since its last collection.

    Its `mp_state_mem_t` starts with the place and the size of a table, and the place of the next.
    Further on, the count comes just before a threshold that is turned off.
    """
    words = struct.unpack_from(f"<{_STATIC_WORDS}I", ram)
    for at, (table, size, after) in enumerate(zip(words, words[1:], words[2:], strict=False)):
        if table in _RAM and size > 1000 and after - table - size in (0, 1):
            return 4 * (words.index(0xFFFF_FFFF, at) - 1)
    raise RuntimeError("the garbage collector's state was not found")


class Stand:
    """It starts at power-on. `probe` is code to run before the firmware."""

    def __init__(
        self,
        config: Config,
        eeprom: bytes | None = None,
        probe: str = "",
        project: Project | None = None,
    ) -> None:
        """With an `eeprom`, the project counts as stored already."""
        with tempfile.TemporaryDirectory() as folder:
            build(config, folder, project)
            if eeprom:
                Path(folder, project_file.NAME).unlink(missing_ok=True)
            main = Path(folder, MAIN)
            main.write_text(probe + main.read_text())
            self.rig = EmulatedRig(folder, eeprom)
        self.config = config
        self.loads: list[Load] = []
        self.events: dict[str, list[tuple[float, Any]]] = defaultdict(list)  # times are in ms
        self._random = random.Random(1)
        self._allocated_at: int | None = None  # where in the RAM that count of blocks is
        self._allocated = 0
        self.met_collection = False  # the last exchange's reply had to wait for one
        self.rig.start_trace()
        self.rig.power(True)

    @property
    def now(self) -> float:
        return self.rig.now_us() / 1000

    def boot(self) -> "Stand":
        """Run until the panel is in service."""
        self.run_until(lambda: self.events["healthy"] and self.events["healthy"][-1][1])
        self.run(_SETTLE_MS)
        self._allocated_at = _find_allocation_count(bytes(self.rig.chip().sram))
        return self

    def run(self, ms: float) -> None:
        end = self.now + ms
        while self.now < end - 0.001:
            for load in self.loads:
                next(load)
            self.rig.run(min(_SLICE_MS, end - self.now))
            for time_us, what, value in self.rig.trace():
                self.events[what].append((time_us / 1000, value))
            self._note_collection()

    def _note_collection(self) -> None:
        if at := self._allocated_at:
            allocated = int.from_bytes(bytes(self.rig.chip().sram[at : at + 4]), "little")
            if allocated < self._allocated:
                self.events["collection"].append((self.now, None))
            self._allocated = allocated

    def collected(self, begin: float, end: float) -> bool:
        """Whether a garbage collection fell between these two times."""
        return any(begin - _COLLECTION_MS < at <= end for at, _ in self.events["collection"])

    def run_until(self, condition: Callable[[], object], ms: float = _PATIENCE_MS) -> None:
        end = self.now + ms
        while not condition():
            if self.now > end:
                raise TimeoutError(
                    f"the panel did not react, and shows {self.rig.state()['lines']}"
                )
            self.run(_SLICE_MS)

    def dither(self) -> None:
        """Wait a random time, so that the samples meet the firmware in all its phases."""
        self.run(self._random.uniform(0, 10))

    def exchange(self, request: bytes, length: int, port: str = "serial") -> tuple[bytes, float]:
        """The reply, and the time from the request's last stop bit to the reply's start bit."""
        sent = self.events[f"{port}.tx"]
        before = len(sent)
        self.rig.send(request, port)
        self.run_until(lambda: len(sent) >= before + length)
        delay = sent[before][0] - self.events[f"{port}.rx"][-1][0]
        self.met_collection = self.collected(sent[before][0] - delay, sent[before][0])
        self.run(1.5)  # the last byte has only begun
        return bytes(byte for _, byte in sent[before:]), delay

    @contextmanager
    def under(self, *loads: Load) -> Iterator[None]:
        """Add loads for a while. Afterwards the lines come to rest, ready for the next use."""
        self.loads += loads
        self.run(40)
        yield
        self.loads = [load for load in self.loads if load not in loads]
        self.settle()

    def settle(self, port: str = "serial") -> None:
        """Run until the panel has sent all the replies that it owes on that port."""
        sent = self.events[f"{port}.tx"]
        self.run(_SLOWEST_REPLY_MS)
        self.run_until(lambda: not sent or self.now - sent[-1][0] >= _SLOWEST_REPLY_MS)

    def chatter(self, *numbers: int) -> Load:
        """Inputs that never come to rest. They are open when the load is dropped."""
        for pause_ms in cycle(_CHATTER_MS):
            for place, number in enumerate(numbers):
                self.rig.set_input(number, True, after_ms=0.7 * place)
                self.rig.set_input(number, False, after_ms=0.7 * place + pause_ms)
            yield from self.wait(2 * pause_ms)

    def host(self, port: str, exchanges: Iterator[tuple[bytes, int]], pause_ms: float = 0) -> Load:
        """A master that sends each request as soon as it has the last reply, of a known length."""
        sent = self.events[f"{port}.tx"]
        for request, length in exchanges:
            wanted, deadline = len(sent) + length, self.now + _PATIENCE_MS / 5
            self.rig.send(request, port)
            while len(sent) < wanted:
                if self.now > deadline:
                    raise TimeoutError(f"no reply on {port} to {request!r}")
                yield
            byte_ms = 11_000 / self.config["ports"][port]["baud"]
            yield from self.wait(sent[-1][0] + byte_ms + pause_ms - self.now)

    def wait(self, ms: float) -> Load:
        end = self.now + ms
        yield
        while self.now < end:
            yield
