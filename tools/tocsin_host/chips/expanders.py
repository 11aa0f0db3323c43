"""I2C expanders, from their data sheets. Bit 0 of each mask is the first pin of the first port."""

from tocsin_host.chips.target import Target

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


class Expander(Target):
    ports = 1

    def __init__(self) -> None:
        self.outside = 0xFFFF  # a 0 for each pin that something else pulls low
        self.on_change: Callable[[], None] = lambda: None  # the pins may have changed
        self.on_breach: Callable[[str], None] = lambda _: None
        self._reset()

    def power_on(self, now: int) -> None:
        self._reset()

    def _reset(self) -> None:
        raise NotImplementedError

    def driven(self) -> tuple[int, int]:
        """The pins that the chip holds high, and those that it holds low."""
        raise NotImplementedError

    def _levels(self) -> int:
        high, low = self.driven()
        return (self.outside | high) & ~low


class PCF8574(Expander):
    """Quasi-bidirectional pins, which are all 1 at power-on.

    A pin written 0 sinks current and reads 0. A pin written 1 is only held up weakly, so it reads
    whatever the outside makes of it.
    """

    def _reset(self) -> None:
        self.latch = (1 << 8 * self.ports) - 1
        self._bytes = b""

    def start(self, now: int) -> bool:
        self._bytes = b""
        return True

    def write(self, now: int, byte: int) -> None:
        self._bytes += bytes((byte,))
        if len(self._bytes) == self.ports:
            self.latch = int.from_bytes(self._bytes, "little")
            self._bytes = b""
            self.on_change()

    def read(self, count: int) -> bytes:
        return ((self.latch & self.outside).to_bytes(self.ports, "little") * count)[:count]

    def driven(self) -> tuple[int, int]:
        return self.latch, self.latch ^ (1 << 8 * self.ports) - 1


class PCF8575(PCF8574):
    """The same with two ports, which change together at every second byte."""

    ports = 2
    max_hz = 400_000


class _WithRegisters(Expander):
    """The first byte of a write chooses the register. A 1 in the direction makes a pin an input."""

    max_hz = 400_000
    _AT_POWER_ON = b""
    _INPUT = _OUTPUT = _POLARITY = _DIRECTION = 0

    def _reset(self) -> None:
        self.registers = bytearray(self._AT_POWER_ON)
        self._pointer = 0
        self._pointed = False

    def start(self, now: int) -> bool:
        self._pointed = False
        return True

    def write(self, now: int, byte: int) -> None:
        if not self._pointed:
            self._pointer = byte % len(self.registers)
            self._pointed = True
            return
        self.registers[self._pointer] = byte
        self._advance()
        self.on_change()

    def read(self, count: int) -> bytes:
        data = bytearray()
        for _ in range(count):
            port = self._pointer - self._INPUT
            levels = self._levels() ^ self._mask(self._POLARITY)
            is_input = 0 <= port < self.ports
            data.append(levels >> 8 * port & 0xFF if is_input else self.registers[self._pointer])
            self._advance()
        return bytes(data)

    def driven(self) -> tuple[int, int]:
        outputs = self._mask(self._DIRECTION) ^ (1 << 8 * self.ports) - 1
        return outputs & self._mask(self._OUTPUT), outputs & ~self._mask(self._OUTPUT)

    def _mask(self, register: int) -> int:
        return int.from_bytes(self.registers[register : register + self.ports], "little")

    def _advance(self) -> None:
        """A TCA9554 stays at its register, and a TCA9555 goes to the other of the pair."""
        self._pointer ^= self.ports - 1


class TCA9554(_WithRegisters):
    _AT_POWER_ON = b"\x00\xff\x00\xff"
    _INPUT, _OUTPUT, _POLARITY, _DIRECTION = 0, 1, 2, 3


class TCA9555(_WithRegisters):
    ports = 2
    _AT_POWER_ON = b"\x00\x00\xff\xff\x00\x00\xff\xff"
    _INPUT, _OUTPUT, _POLARITY, _DIRECTION = 0, 2, 4, 6


class MCP23017(_WithRegisters):
    """With the registers in pairs, as after power-on. GPA7 and GPB7 are fit only for outputs."""

    ports = 2
    _AT_POWER_ON = b"\xff\xff" + bytes(20)
    _INPUT, _OUTPUT, _POLARITY, _DIRECTION = 0x12, 0x14, 0x02, 0x00

    def read(self, count: int) -> bytes:
        if self._pointer == self._INPUT and self._mask(self._DIRECTION) & 0x8080:
            self.on_breach("MCP23017: GPA7 or GPB7 is read as an input")
        return super().read(count)

    def _advance(self) -> None:
        self._pointer = (self._pointer + 1) % len(self.registers)


EXPANDERS: "dict[str, type[Expander]]" = {
    "pcf8574": PCF8574,
    "pcf8575": PCF8575,
    "tca9554": TCA9554,
    "tca9555": TCA9555,
    "mcp23017": MCP23017,
}
