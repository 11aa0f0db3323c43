"""DS3231: a real-time clock with a battery, without its alarms and its thermometer.

A write is a register's number and then data. The time is BCD, and a read gives it as it was at the
START. Writing the seconds begins a new second. A chip that has been without any supply has
2000-01-01 00:00:00, and the oscillator-stop flag set until that is written 0.
"""

from tocsin_host.chips.target import Target

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

ADDRESS = 0x68

_SECONDS, _MINUTES, _HOURS, _WEEKDAY, _DATE, _MONTH, _YEAR = range(7)
_STATUS = 0x0F
_TEMPERATURE = 0x11
_COUNT = 0x13
_CLEAR_ONLY = 0x83  # the flags in the status register
_FRESH = b"\0\0\0\1\1\1\0" + bytes(7) + b"\x1c\x88" + bytes(3)
_DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_SECOND_US = 1_000_000


def _number(bcd: int) -> int:
    return (bcd >> 4) * 10 + (bcd & 15)


def _bcd(number: int) -> int:
    return number // 10 * 16 + number % 10


def _length(month: int, year: int) -> int:
    return _DAYS[(month - 1) % 12] + (month == 2 and year % 4 == 0)


class Ds3231(Target):
    max_hz = 400_000

    def __init__(self, complain: "Callable[[str], None]") -> None:
        self.registers = bytearray(_FRESH)
        self._complain = complain
        self._second_at = 0
        self._pointer = 0
        self._pointed = self._set = False

    def load(self, now: int, registers: bytes) -> None:
        """Give it these registers from the first on, and a new chip's for the rest."""
        self.registers[:] = bytes(registers) + _FRESH[len(registers) :]
        self._second_at = now

    def start(self, now: int) -> bool:
        self.settle(now)
        self._pointed = False
        return True

    def write(self, now: int, byte: int) -> None:
        if not self._pointed:
            if byte >= _COUNT:
                self._complain(f"DS3231: there is no register {byte:#04x}")
            self._pointer = byte % _COUNT
            self._pointed = True
            return
        if self._pointer == _SECONDS:
            self._second_at = now
        if self._pointer <= _YEAR and byte & 15 > 9:
            self._complain(f"DS3231: {byte:#04x} is not BCD")
        if self._pointer == _STATUS:
            byte &= self.registers[_STATUS] | ~_CLEAR_ONLY
        self._set |= self._pointer <= _YEAR
        if (register := self._advance()) < _TEMPERATURE:
            self.registers[register] = byte

    def stop(self, now: int) -> None:
        if self._set and not self._is_logical():
            self._complain("DS3231: set to a time that does not exist")
        self._set = False

    def read(self, count: int) -> bytes:
        return bytes(self.registers[self._advance()] for _ in range(count))

    def settle(self, now: int) -> None:
        """Count the seconds up to now."""
        passed = (now - self._second_at) // _SECOND_US
        if passed <= 0:
            return
        self._second_at += passed * _SECOND_US
        registers = self.registers
        minutes, second = divmod(_number(registers[_SECONDS]) + passed, 60)
        hours, minute = divmod(_number(registers[_MINUTES]) + minutes, 60)
        registers[_SECONDS] = _bcd(second)
        registers[_MINUTES] = _bcd(minute)
        before = registers[_HOURS]
        if before & 0x40:  # 12 hours, with 0x20 for PM
            days, hour = divmod(_number(before & 0x1F) % 12 + 12 * (before >> 5 & 1) + hours, 24)
            registers[_HOURS] = 0x40 | hour // 12 << 5 | _bcd(hour % 12 or 12)
        else:
            days, hour = divmod(_number(before) + hours, 24)
            registers[_HOURS] = _bcd(hour)
        for _ in range(days):
            self._next_day()

    def _is_logical(self) -> bool:
        second, minute, hour, weekday, date, _, year = map(_number, self.registers[: _YEAR + 1])
        hours, month = self.registers[_HOURS], _number(self.registers[_MONTH] & 0x7F)
        return (
            max(second, minute) < 60
            and (1 <= _number(hours & 0x9F) <= 12 if hours & 0x40 else hour < 24)
            and 1 <= weekday <= 7
            and 1 <= month <= 12
            and 1 <= date <= _length(month, year)
            and year < 100
        )

    def _next_day(self) -> None:
        registers = self.registers
        date, year = _number(registers[_DATE]) + 1, _number(registers[_YEAR])
        century, month = registers[_MONTH] & 0x80, _number(registers[_MONTH] & 0x1F)
        if date > _length(month, year):
            date, month = 1, month + 1
        if month > 12:
            month, year = 1, year + 1
        if year > 99:
            year, century = 0, century ^ 0x80
        registers[_WEEKDAY] = registers[_WEEKDAY] % 7 + 1
        registers[_DATE] = _bcd(date)
        registers[_MONTH] = century | _bcd(month)
        registers[_YEAR] = _bcd(year)

    def _advance(self) -> int:
        register = self._pointer
        self._pointer = (register + 1) % _COUNT
        return register
