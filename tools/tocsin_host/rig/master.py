"""The host as an I2C master on the `serial` pins. It waits while the target holds the clock."""

from tocsin_host.rig.clock import Clock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator
    from typing import Any

    from tocsin_host.rig.controller import Controller

_PATIENCE_US = 100_000  # with a clock that is held low


class Master:
    """Its steps are generators, which yield the number of bit times that they take."""

    def __init__(self, clock: Clock) -> None:
        self.target: Controller | None = None
        self.rate = 100_000
        self.latency_us = 1  # from an event to the target's interrupt handler
        self.busy = False
        self.gave_up = False
        self.results: list[Any] = []
        self._clock = clock

    def begin(self, transfers: "list[list[Any]]", restart: bool) -> None:
        for address, what in transfers:
            if not 0 <= address < 128:
                raise ValueError("an I2C address has 7 bits")
            if isinstance(what, int) and what < 1:
                raise ValueError("an I2C read takes at least one byte")
        self.busy = True
        self.gave_up = False
        self.results = []
        self._advance(self._run(transfers, restart))

    def _advance(self, steps: "Iterator[int]") -> None:
        try:
            bits = next(steps)
        except StopIteration:
            self.busy = False
            return
        due = self._clock.now + (bits * 1_000_000 + self.rate - 1) // self.rate
        self._clock.at(due, lambda: self._advance(steps))

    def _run(self, transfers: "list[list[Any]]", restart: bool) -> "Iterator[int]":
        for index, (address, what) in enumerate(transfers):
            reading = what is None or isinstance(what, int)
            if self.target:
                self.target.start()
            yield 9
            target = self.target
            if not (target and target.select(address, reading)):
                self.results.append(None if reading else False)
            elif reading:
                self.results.append((yield from self._read(target, what)))
            else:
                self.results.append((yield from self._write(target, what)))
            if self.gave_up:
                return
            yield 1
            if self.target and (not restart or index == len(transfers) - 1):
                self.target.stop()
                yield 1

    def _write(self, target: "Controller", data: bytes) -> "Generator[int, None, bool]":
        for byte in data:
            yield 9
            yield from self._wait(target, False)
            if self.gave_up or target is not self.target:
                return False
            target.put(byte)
        return True

    def _read(self, target: "Controller", count: int | None) -> "Generator[int, None, bytes]":
        data = bytearray()
        while count is None or len(data) < count:
            target.ask()
            yield from self._wait(target, True)
            if self.gave_up:
                break
            data.append(target.get() if target is self.target else 0xFF)
            if count is None:
                count = 1 + data[0]
            yield 9
        else:
            target.refuse()
        return bytes(data)

    def _wait(self, target: "Controller", reading: bool) -> "Iterator[int]":
        deadline = self._clock.now + _PATIENCE_US
        while target is self.target and target.holds_clock(reading):
            if self._clock.now >= deadline:
                self.gave_up = True
                return
            yield 1
