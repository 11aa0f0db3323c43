"""What the parts expect of each other. Only the type checker reads this module."""

from __future__ import annotations

from array import array
from collections.abc import Callable
from typing import Any, Protocol, overload

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tocsin.io.inputs import Inputs
    from tocsin.io.keys import Keypad, Keys
    from tocsin.io.switches import Switches
    from tocsin.modbus.signals import Signals

Clock = Callable[[], Any]  # ticks of 30 bits, in ms or µs as the name says; opaque to the stubs
Config = dict[str, Any]  # config.json, or a section of it
Bytes = bytes | bytearray
BeforeTransfer = dict[object, Callable[[int], None]]


class Pin(Protocol):
    @overload
    def value(self) -> int: ...
    @overload
    def value(self, level: Any, /) -> None: ...


class I2c(Protocol):
    def writeto(self, address: int, data: Any, /) -> Any: ...
    def readfrom_into(self, address: int, buffer: Any, /) -> Any: ...
    def readfrom_mem_into(self, address: int, at: int, buffer: Any, /, *, addrsize: int) -> Any: ...


class Uart(Protocol):
    def any(self) -> int: ...
    def readinto(self, buffer: Any, count: int, /) -> Any: ...
    def txdone(self) -> bool: ...
    @property
    def write(self) -> Callable[..., Any]: ...  # the stubs lack the count that every stream takes


class Contacts(Protocol):
    """A row of inputs or keys."""

    count: int  # up to 16

    def read(self) -> int:
        """One bit for each contact, set if it is closed. Raises OSError if the chip is silent."""


class Spi(Protocol):
    def readinto(self, buffer: Any, write: int, /) -> Any: ...


class OutputDriver(Protocol):
    count: int

    def write(self, levels: bytearray, afresh: bool) -> None:
        """A bit for each pin. `afresh` also sets the chip up. Raises OSError if it is silent."""


class LcdWires(Protocol):
    """The way to an HD44780 in 4-bit mode. Both methods raise OSError if a chip is silent."""

    def nibble(self, value: int) -> None:
        """Send half an instruction."""

    def send(self, instruction: int, data: Bytes, start: int, count: int) -> None:
        """Send an instruction, unless it is negative, and then up to ten bytes of data."""


class Memory(Protocol):
    """Where the store lives. A transfer has at most 32 bytes, and a write stays inside a page."""

    size: int
    page: int
    spoils_pages: bool  # a power cut in a write can spoil all of its page
    failed: bool
    outages: int  # how often `failed` has been set
    rest_ms: int  # how long to pause after a `read`

    def expect(self, count: int) -> None:
        """Prepare for reads of so many bytes, so that they allocate nothing."""

    def read(self, address: int, buffer: bytearray, count: int) -> bool:
        """False if the memory did not answer."""

    async def write(self, address: int, data: Bytes, more: bool = False) -> None:
        """Never gives up. The bytes are safe on return, or with the next write if `more` is set."""


class ClockChip(Protocol):
    """Fields are those of `tocsin.core.dates`. Each call raises OSError if the chip is silent."""

    def second(self) -> int: ...
    def read(self, fields: "array[int]") -> bool:
        """False if the chip has lost the time."""

    def write(self, fields: "array[int]", weekday: int) -> None: ...


class Port(Protocol):
    """A byte stream to a host. What has come and is not yet used is `inbox[start:end]`."""

    inbox: bytearray
    start: int
    end: int
    heard_at: int  # in µs, by when the last of them had come, or -1 if that is not known
    stamped: bool  # `heard_at` is when the last of them came, as an interrupt has noted
    overheard: bool  # bytes came while it last drove an RS-485 line
    drops_echo: bool  # of what it sends; a link that knows better turns that off

    def receive(self) -> bool:
        """True if there are bytes to use, fetching more if need be."""

    def has_room(self, count: int) -> bool: ...
    def send(self, data: Bytes, count: int) -> None:
        """Queue bytes that `has_room` has allowed."""

    def sending(self) -> bool: ...


class Switch(Protocol):
    def set(self, on: bool) -> None: ...


class Wiring(Protocol):
    """The drivers of one board."""

    root: str  # of the file system
    started_us: int  # the tick at which this boot began
    ports: dict[str, Port]  # those that are in use
    before_transfer: BeforeTransfer  # by owner; each is told for how many µs the bus will block

    @property
    def ticks_us(self) -> Clock: ...
    @property
    def ticks_ms(self) -> Clock: ...
    @property
    def inputs(self) -> Inputs: ...
    @property
    def keypad(self) -> Keypad: ...
    @property
    def lcd(self) -> LcdWires: ...
    @property
    def memory(self) -> Memory: ...
    @property
    def clock_chip(self) -> ClockChip | None: ...
    @property
    def outputs(self) -> Switches | None: ...
    @property
    def relay(self) -> Switch: ...
    @property
    def buzzer(self) -> Switch: ...
    @property
    def healthy(self) -> Switch: ...

    def output_line(self, index: int) -> Switch | None:
        """Make an input an open-drain output, on when it is closed. None if it cannot be one."""

    def reopen_serial(self, name: str, settings: Config) -> Port:
        """Give a port other line settings. What it has not yet sent or handed over is lost."""

    def open_signals(self, count: int) -> tuple[Signals, Any]:
        """For an instrument: the values from outside, and its sensor's driver or None."""

    def open_target(self, address: int) -> Port | None:
        """Make the `serial` pins an I2C target. None, with nothing changed, if they cannot be."""


class Component(Protocol):
    """Something that the supervisor runs as a task, and runs again if it raises."""

    async def run(self) -> None:
        """It must await `pause` at least four times a second."""


class Panel(Protocol):
    """A device stood in for. It draws into its screen and keeps its data in its store."""

    def relay(self) -> bool: ...
    def buzzer(self) -> bool: ...
    def link(self, port: Port, settings: Config) -> Component:
        """What speaks the panel's protocol on that port."""

    def registers(self) -> tuple[object, ...]:
        """Objects with the panel's own handlers for the Modbus map."""

    def on_input(self, index: int, inputs: Inputs) -> None:
        """An input has come to rest, at a new level or at its old one."""

    def tick(self, now_ms: int, keys: Keys) -> None:
        """Called about every 10 ms."""
