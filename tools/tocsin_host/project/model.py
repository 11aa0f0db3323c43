"""A project once it has been read and checked: how a panel is built, and what it is to hold."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from tocsin_host.config import Config

if TYPE_CHECKING:
    from tocsin_host.panels.visual.schedule import Schedule

SPARE = "schedule.spare"  # the file on the board that stands in for the EEPROM's schedule

Values = dict[str, tuple[int | str, ...]]  # an instrument's parameters, by the manual's names


@dataclass(frozen=True)
class Registers:
    """Holding registers to write, in a block of `tocsin.modbus.server`."""

    block: str
    offset: int
    values: tuple[int, ...]
    what: str  # for people: "the sequence and delays of input 3"


@dataclass(frozen=True)
class Project:
    """Texts are in the bytes that the panel takes, unpadded. What is absent is left as it is."""

    config: Config
    messages: dict[int, tuple[bytes, ...]] = field(default_factory=dict)  # every line of each
    fixed: dict[int, bytes] = field(default_factory=dict)  # 0 the counter's line, 1 and 2 idle
    parameters: bytes | None = None  # a VISUAL panel's, as in `tocsin.panels.visual.parameters`
    registers: tuple[Registers, ...] = ()  # what only Modbus can carry
    values: Values = field(default_factory=dict)
    schedule: "Schedule | None" = None  # its lines and its heading are among the registers
    spare: bytes = b""  # the contents of SPARE
