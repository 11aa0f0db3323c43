"""`machine.Pin`."""

from tocsin_host.rig.processor import Processor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from tocsin_host.rig.net import Net


class Pad:
    """The settings of one pin, which every `Pin` object for it shares."""

    def __init__(self, processor: Processor, net: "Net") -> None:
        self.net = net
        self.mode: int | None = None  # None until set up, and while a peripheral has the pin
        self.pull: int | None = None
        self.latch = 0
        self.interrupt: tuple[Callable[[Pin], object], Pin, int, bool] | None = None
        self._processor = processor
        self._seen = net.level

    def apply(self) -> None:
        driving = self.mode == Pin.OUT or (self.mode == Pin.OPEN_DRAIN and not self.latch)
        self.net.drive(self.latch if driving else None, self.pull)

    def listen(self, interrupt: "tuple[Callable[[Pin], object], Pin, int, bool] | None") -> None:
        self.interrupt = interrupt
        self._seen = self.net.level
        self.net.on_edge = self._edge if interrupt else None

    def _edge(self) -> None:
        level = self.net.level
        if level is None or level == self._seen or not (self.interrupt and self._processor.alive):
            return
        self._seen = level
        handler, pin, trigger, hard = self.interrupt
        if trigger & (Pin.IRQ_RISING if level else Pin.IRQ_FALLING):
            self._processor.call(handler, pin, hard)  # a hard handler may not allocate


class Pin:
    IN = 0
    OUT = 1
    OPEN_DRAIN = 2
    PULL_UP = 1
    PULL_DOWN = 2
    IRQ_FALLING = 4
    IRQ_RISING = 8

    def __init__(
        self, number: int, mode: int | None = None, pull: int | None = None, *, value: object = None
    ) -> None:
        self._processor = processor = Processor.current
        with processor:
            if not isinstance(number, int):
                raise ValueError("unknown named pin")
            self.net = processor.circuit.net(number)
            if ("pin", number) not in processor.peripherals:
                processor.peripherals["pin", number] = Pad(processor, self.net)
            self.pad: Pad = processor.peripherals["pin", number]
        if mode is not None or pull is not None or value is not None:
            self.init(mode, pull, value=value)

    def init(
        self, mode: int | None = None, pull: int | None = None, *, value: object = None
    ) -> None:
        with self._processor:
            pad = self.pad
            if self._processor.circuit.has_pulls(self.net.number):
                pad.pull = None if pull is None else int(pull == Pin.PULL_UP)
            elif mode in (Pin.OUT, Pin.OPEN_DRAIN):
                raise ValueError("pin can only be input")
            if value is not None:
                pad.latch = 1 if value else 0
            elif mode == Pin.OPEN_DRAIN and not self._processor.is_esp32:
                pad.latch = 1
            if mode is not None:
                pad.mode = mode
            pad.apply()

    def value(self, level: object = None) -> int | None:
        if level is None and self.net.level is not None:
            return self.net.level
        with self._processor:
            if level is None:
                self._processor.circuit.complain(f"pin {self.net.number}: read while floating")
                return 0
            self.pad.latch = 1 if level else 0
            self.pad.apply()
            return None

    __call__ = value

    def on(self) -> None:
        self.value(1)

    def off(self) -> None:
        self.value(0)

    def irq(
        self,
        handler: "Callable[[Pin], object] | None" = None,
        trigger: int = IRQ_FALLING | IRQ_RISING,
        hard: bool | None = None,
    ) -> None:
        with self._processor:
            if hard is not None and self._processor.is_esp32:
                raise TypeError("extra keyword arguments given")
            self.pad.listen((handler, self, trigger, bool(hard)) if handler else None)


def hand_over(pin: "Pin | int | None", wired_to: int) -> bool:
    """Give a pin to a peripheral. False if it is not the one that the board has wired."""
    if pin is None:
        return False
    if isinstance(pin, int):
        pin = Pin(pin)
    pin.pad.mode = None
    pin.pad.apply()
    return pin.net.number == wired_to
