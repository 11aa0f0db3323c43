"""Carries out the commands that set something. One that is refused changes nothing.

A command may wait for a measurement before it acts, and for the EEPROM afterwards.
"""

from tocsin.core.ticks import elapsed
from tocsin.core.viper import const
from tocsin.panels.pw20i import values as v
from tocsin.panels.pw20i.cell import COMMAND_ERROR, DEVICE_ERROR, EXECUTION_ERROR
from tocsin.panels.pw20i.measuring import CONVERTER_OVER
from tocsin.panels.pw20i.memory import CHARACTERISTIC, LINEARITY, NAMES, TRADE
from tocsin.panels.pw20i.queries import OBSOLETE
from tocsin.panels.pw20i.scanner import (
    COUNT,
    KINDS,
    NAME,
    NUMBER,
    NUMBERS,
    OMITTED,
    SIZES,
    TEXT,
    name_of,
)
from tocsin.panels.pw20i.values import LARGEST, allows

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable

    from tocsin.panels.pw20i.cell import Cell
    from tocsin.panels.pw20i.scanner import Scanner

# A command's result is one of these, or else a bit of the error register ESR.
DONE = const(0)
SILENT = const(1)  # it gets no reply

_SETTLING_MS = const(1000)  # before LDW or LWT takes the load
_LARGEST_TARE = const(1_638_399)  # with NOV0

# A command's traits. Its low bits are the record that it saves at once, or 0.
_RECORD = const(7)
_PROTECTED = const(8)  # by the password
_COUNTED = const(16)  # by the trade counter TCR, while LFT is 1

# The manual's reaction times, less 15 ms to take a command in and get its reply out. That is how
# long a reply waits for the EEPROM. LWT and TDD, which have time enough, wait to the end.
_PATIENCE_MS = {
    name_of(b"CRC"): 35,
    name_of(b"CWT"): 0,
    name_of(b"DPW"): 55,
    name_of(b"ENU"): 25,
    name_of(b"IDN"): 165,
    name_of(b"LDW"): 0,
    name_of(b"LFT"): 35,
    name_of(b"LIC"): 20,
    name_of(b"NOV"): 0,
    name_of(b"ZSE"): 0,
    name_of(b"ZTR"): 0,
}

# Commands that set one number: its index, and their traits.
_PLAIN = {
    name_of(b"ASF"): (v.ASF, 0),
    name_of(b"COF"): (v.COF, 0),
    name_of(b"CRC"): (v.CRC, TRADE | _COUNTED),
    name_of(b"CSM"): (v.CSM, 0),
    name_of(b"CWT"): (v.NEXT_CWT, CHARACTERISTIC | _PROTECTED),
    name_of(b"FMD"): (v.FMD, 0),
    name_of(b"ICR"): (v.ICR, 0),
    name_of(b"IMD"): (v.IMD, 0),
    name_of(b"LFT"): (v.LFT, TRADE),
    name_of(b"MTD"): (v.MTD, 0),
    name_of(b"NOV"): (v.NOV, _PROTECTED | _COUNTED),
    name_of(b"RSN"): (v.RSN, 0),
    name_of(b"TAS"): (v.TAS, 0),
    name_of(b"TEX"): (v.TEX, 0),
    name_of(b"ZSE"): (v.ZSE, TRADE | _COUNTED),
    name_of(b"ZTR"): (v.ZTR, _COUNTED),
}

# Commands that measure the load when they have no parameter, and how long it may settle first.
_MEASURING_MS = {name_of(b"LDW"): _SETTLING_MS, name_of(b"LWT"): _SETTLING_MS, name_of(b"TAR"): 0}
_TDD = name_of(b"TDD")


class Commands:
    """While a command waits it awaits `wait`, which keeps the chain and the line going."""

    def __init__(
        self, cell: "Cell", scanner: "Scanner", wait: "Callable[[], Awaitable[None]]"
    ) -> None:
        self._cell = cell
        self._values = cell.values
        self._memory = cell.memory
        self._fields = scanner.fields
        self._line = scanner.queue
        self._wait = wait
        self._ticks_ms = cell.device.ticks_ms
        self._handlers: dict[int, tuple[Callable[[], int], int]] = {
            name_of(b"ADR"): (self._address, 0),
            name_of(b"BDR"): (self._baud_rate, 0),
            name_of(b"DPW"): (self._define_password, TRADE | _COUNTED),
            name_of(b"ENU"): (self._unit, NAMES),
            name_of(b"IDN"): (self._identity, NAMES | _COUNTED),
            name_of(b"LDW"): (self._dead_load, _PROTECTED | _COUNTED),
            name_of(b"LIC"): (self._coefficient, LINEARITY | _PROTECTED | _COUNTED),
            name_of(b"LIV"): (self._limit_value, 0),
            name_of(b"LWT"): (self._full_load, CHARACTERISTIC | _PROTECTED | _COUNTED),
            name_of(b"SPW"): (self._give_password, 0),
            name_of(b"TAR"): (self._tare, 0),
            name_of(b"TAV"): (self._tare_value, 0),
            name_of(b"TRC"): (self._trigger, 0),
        }
        plain = self._plain
        for name in _PLAIN:
            self._handlers[name] = (plain, _PLAIN[name][1])
        for name in OBSOLETE:
            self._handlers[name] = (lambda: DONE, 0)

    async def run(self) -> int:
        """Carry out the command in the scanner's fields. The caller then reconfigures the chain."""
        name = self._fields[NAME]
        if name == _TDD:
            return await self._transfer()
        if name not in self._handlers:
            return COMMAND_ERROR
        handler, traits = self._handlers[name]
        if name in _MEASURING_MS and not (self._fields[COUNT] or self._refusal(traits)):
            await self._measure(_MEASURING_MS[name])
        legal = self._values[v.LFT]
        saves = self._saves(traits)
        result = self._refusal(traits) or handler()
        if result != DONE:
            return result
        if not saves:
            return DONE
        self._cell.chain.reconfigure()
        counts = (legal != 0 and traits & _COUNTED != 0) or legal != self._values[v.LFT]
        self._memory.save(traits & _RECORD, counts)
        self._cell.check()
        return await self._saved(_PATIENCE_MS.get(name))

    def _saves(self, traits: int) -> bool:
        return traits & _RECORD != 0 or (traits & _COUNTED != 0 and self._values[v.LFT] != 0)

    def _refusal(self, traits: int) -> int:
        """Why a command with these traits cannot run, or DONE."""
        if self._fields[COUNT] < 0 or (traits & _PROTECTED and not self._cell.unlocked):
            return EXECUTION_ERROR
        return DEVICE_ERROR if self._saves(traits) and not self._memory.usable() else DONE

    async def _measure(self, settling_ms: int) -> None:
        """Wait so long, and then for the chain's next value."""
        began = self._ticks_ms()
        while elapsed(self._ticks_ms(), began) < settling_ms:
            await self._wait()
        count = self._cell.chain.count
        while self._cell.chain.count == count:
            await self._wait()

    async def _saved(self, patience_ms: int | None) -> int:
        """Wait until the EEPROM has the change, or for as long as the reply may be held back."""
        began = self._ticks_ms()
        while self._memory.saving():
            if not self._memory.usable():
                return DEVICE_ERROR
            if patience_ms is not None and elapsed(self._ticks_ms(), began) >= patience_ms:
                break
            await self._wait()
        return DONE

    def _is_number(self, least: int, most: int, count: int = 1) -> bool:
        """Whether there are `count` parameters, and the first is a number in that range."""
        fields = self._fields
        return (
            fields[COUNT] == count and fields[KINDS] == NUMBER and least <= fields[NUMBERS] <= most
        )

    def _text(self, place: int, longest: int) -> "bytes | None":
        fields = self._fields
        if fields[KINDS + place] != TEXT or fields[SIZES + place] > longest:
            return None
        at = fields[NUMBERS + place]
        return bytes(self._line[at : at + fields[SIZES + place]])

    def _only_text(self, longest: int) -> "bytes | None":
        return self._text(0, longest) if self._fields[COUNT] == 1 else None

    def _is_our_number(self) -> bool:
        """Whether the second parameter is the serial number, with or without its leading zeros."""
        text = self._text(1, 7) or b""
        return text.strip().lstrip(b"0") == str(self._cell.serial_number).encode()

    def _assign(self, index: int, first: int, count: int) -> int:
        """Settings in a row, from the parameter `first` on. An omitted one stays as it is."""
        fields = self._fields
        given = 0
        for place in range(first, fields[COUNT]):
            kind = fields[KINDS + place]
            if place >= first + count or kind == TEXT:
                return EXECUTION_ERROR
            if kind == NUMBER:
                given += 1
                if not allows(index + place - first, fields[NUMBERS + place]):
                    return EXECUTION_ERROR
        for place in range(first, fields[COUNT]):
            if fields[KINDS + place] == NUMBER:
                self._values[index + place - first] = fields[NUMBERS + place]
        return DONE if given else EXECUTION_ERROR

    def _on_scale(self, place: int) -> bool:
        fields = self._fields
        largest = self._values[v.NOV] or LARGEST
        return fields[KINDS + place] != NUMBER or abs(fields[NUMBERS + place]) <= largest

    def _plain(self) -> int:
        return self._assign(_PLAIN[self._fields[NAME]][0], 0, 1)

    def _address(self) -> int:
        fields = self._fields
        by_number = fields[COUNT] == 2 and fields[KINDS + 1] == TEXT
        if by_number and not self._is_our_number():
            return SILENT
        if not self._is_number(0, 31, 2 if by_number else 1):
            return EXECUTION_ERROR
        self._values[v.ADR] = fields[NUMBERS]
        return DONE

    def _baud_rate(self) -> int:
        self._cell.note_line_change()
        return self._assign(v.BAUD, 0, 2)

    def _trigger(self) -> int:
        return self._assign(v.TRC, 0, 5) if self._on_scale(2) else EXECUTION_ERROR

    def _limit_value(self) -> int:
        fields = self._fields
        if not (self._is_number(1, 2, fields[COUNT]) and self._on_scale(3) and self._on_scale(4)):
            return EXECUTION_ERROR
        return self._assign(v.LIV + 4 * (fields[NUMBERS] - 1), 1, 4) if fields[COUNT] > 1 else DONE

    def _coefficient(self) -> int:
        if not self._is_number(0, 3, 2):
            return EXECUTION_ERROR
        return self._assign(v.LIC + self._fields[NUMBERS], 1, 1)

    def _tare(self) -> int:
        if self._fields[COUNT]:
            return EXECUTION_ERROR
        return DONE if self._cell.chain.tare() else EXECUTION_ERROR

    def _tare_value(self) -> int:
        largest = self._values[v.NOV] * 3 // 2 or _LARGEST_TARE
        if not self._is_number(-largest, largest):
            return EXECUTION_ERROR
        self._cell.chain.set_tare(self._fields[NUMBERS])
        return DONE

    def _take_point(self) -> int:
        """Check the parameter of LDW or LWT, or put the load in its place."""
        if self._fields[COUNT]:
            return DONE if self._is_number(0, LARGEST) else EXECUTION_ERROR
        chain = self._cell.chain
        self._fields[NUMBERS] = chain.linear
        over = chain.status & CONVERTER_OVER or abs(chain.linear) > LARGEST
        return EXECUTION_ERROR if over else DONE

    def _dead_load(self) -> int:
        result = self._take_point()
        if result == DONE:
            self._cell.dead_load = self._fields[NUMBERS]
        return result

    def _full_load(self) -> int:
        result = self._take_point()
        if result != DONE:
            return result
        cell = self._cell
        values = self._values
        if self._fields[NUMBERS] == cell.dead_load:
            return EXECUTION_ERROR
        values[v.LDW] = cell.dead_load
        values[v.LWT] = self._fields[NUMBERS]
        values[v.CWT] = values[v.NEXT_CWT]
        cell.chain.recalibrate()
        return DONE

    def _define_password(self) -> int:
        text = self._only_text(7)
        if not text:
            return EXECUTION_ERROR
        self._memory.password = text
        return DONE

    def _give_password(self) -> int:
        self._cell.unlocked = self._only_text(7) == self._memory.password
        return DONE if self._cell.unlocked else EXECUTION_ERROR

    def _unit(self) -> int:
        text = self._only_text(4)
        if text is None:
            return EXECUTION_ERROR
        self._memory.unit = text + b" " * (4 - len(text))
        return DONE

    def _identity(self) -> int:
        fields = self._fields
        text = self._text(0, 15)
        if text is None or fields[COUNT] > 2:
            return EXECUTION_ERROR
        if fields[KINDS + 1] != OMITTED and not self._is_our_number():
            return EXECUTION_ERROR
        self._memory.kind = text + b" " * (15 - len(text))
        return DONE

    async def _transfer(self) -> int:
        """TDD0 restores the factory settings, TDD1 saves the present ones, and TDD2 loads those."""
        cell = self._cell
        memory = self._memory
        if not self._is_number(0 if cell.unlocked else 1, 2):
            return EXECUTION_ERROR
        which = self._fields[NUMBERS]
        if which == 2:
            memory.load_set()
            cell.note_line_change()
            cell.chain.reconfigure()
            return DONE
        if not memory.usable():
            return DEVICE_ERROR
        if which:
            memory.save_set()
        else:
            memory.restore_factory()
            cell.begin()
        return await self._saved(None)
