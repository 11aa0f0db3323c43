"""The I2C bus. The processor's model paces a transfer, and calls in as each byte ends."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from tocsin_host.chips.target import Target
    from tocsin_host.rig.clock import Clock
    from tocsin_host.rig.net import Net

CLOCKS_PER_BYTE = 9
_LONG_TRANSFER = 16  # bytes


class Bus:
    def __init__(self, clock: "Clock", complain: "Callable[[str], None]") -> None:
        self.held_for = 0  # clocks until a stuck chip lets go of SDA
        self.stalls_left = 0  # long transfers that will time out, though both lines are high
        self._clock = clock
        self._complain = complain
        self._targets: dict[int, Target] = {}
        self._selected: Target | None = None

    def wire(self, sda: "Net", scl: "Net") -> None:
        self._sda = sda
        self._scl = scl
        sda.fit_resistor(1)
        scl.fit_resistor(1)
        scl.watchers.append(self._clocked_by_hand)

    def connect(self, address: int, target: "Target", live: bool) -> None:
        if live:
            self._targets[address] = target
            return
        self._targets.pop(address, None)
        if self._selected is target:
            self._selected = None

    def hold(self, clocks: int) -> None:
        self.held_for = clocks
        self._sda.force(0 if clocks else None)

    def stalls(self, length: int) -> bool:
        if not self.stalls_left or length < _LONG_TRANSFER:
            return False
        self.stalls_left -= 1
        return True

    def start(self, address: int, hz: int) -> bool:
        target = self._targets.get(address)
        self._selected = None
        if target is None or not target.start(self._clock.now):
            return False
        if hz > target.max_hz:
            self._complain(f"I2C: {hz} Hz is too fast for the chip at {address:#04x}")
        self._selected = target
        return True

    def write(self, byte: int) -> bool:
        if self._selected is None or self._selected.refuses():
            return False
        self._selected.write(self._clock.now, byte)
        return True

    def read(self, count: int) -> bytes:
        return b"\xff" * count if self._selected is None else self._selected.read(count)

    def stop(self) -> None:
        target, self._selected = self._selected, None
        if target is not None:
            target.stop(self._clock.now)

    def _clocked_by_hand(self) -> None:
        if self.held_for and not self._scl.level:
            self.hold(self.held_for - 1)
