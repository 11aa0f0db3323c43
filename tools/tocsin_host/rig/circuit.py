"""What the parts of a rig share: the clock, the processor's pins, the bus and the records."""

from tocsin_host.rig.bus import Bus
from tocsin_host.rig.clock import Clock
from tocsin_host.rig.master import Master
from tocsin_host.rig.net import Net

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable
    from typing import Any

_PIN_COUNT = {"rp2040": 30, "rp2350": 48, "esp32": 40, "esp32s3": 49}


class Circuit:
    def __init__(self, board: "dict[str, Any]", clock: Clock) -> None:
        self.board = board
        self.chip: str = board["chip"]
        self.clock = clock
        self.violations: list[str] = []
        self.trace: list[list[Any]] | None = None
        self.signals: array[int] | None = None
        self.analogue: dict[int, int] = {}  # by pin, in millionths of the supply
        self.nets: dict[int, Net] = {}
        # By the pins of its clock and its data: what shifts so many bytes out of a chain.
        self.chains: dict[tuple[int, int], Callable[[int], bytes]] = {}
        self.master = Master(clock)
        self.bus = Bus(clock, self.complain)
        if "i2c" in board:
            self.bus.wire(self.net(board["i2c"]["sda"]), self.net(board["i2c"]["scl"]))

    def net(self, number: int) -> Net:
        if number not in self.nets:
            if not 0 <= number < _PIN_COUNT[self.chip]:
                raise ValueError("invalid pin")
            self.nets[number] = Net(number, self.complain)
        return self.nets[number]

    def has_pulls(self, number: int) -> bool:
        """GPIO34 to GPIO39 of the first ESP32 are bare inputs."""
        return self.chip != "esp32" or number < 34

    def complain(self, breach: str) -> None:
        """Each kind of breach is kept once, so a long run cannot fill the memory with it."""
        if not any(known.startswith(breach + " (") for known in self.violations):
            self.violations.append(f"{breach} (first at {self.clock.now} us)")

    def record(self, what: str, value: object) -> None:
        if self.trace is not None:
            self.trace.append([self.clock.now, what, value])


class Part:
    """Something that has a supply of its own, and can be unplugged from the board."""

    present = True
    live = False

    def supply(self, board_powered: bool) -> None:
        live = board_powered and self.present
        if live != self.live:
            self.live = live
            self.supply_changed()

    def supply_changed(self) -> None:
        raise NotImplementedError


def active_level(section: "dict[str, Any]", default: str) -> int:
    return int(section.get("active", default) == "high")
