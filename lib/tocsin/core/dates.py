"""Days since 1970 and the dates that they stand for, while every fourth year is a leap year."""

from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array

DAY_S = const(86_400)
DAY_MS = const(86_400_000)

# The fields of a date and time.
YEAR = const(0)
MONTH = const(1)
DAY_OF_MONTH = const(2)
HOUR = const(3)
MINUTE = const(4)
SECOND = const(5)
MILLISECOND = const(6)
FIELDS = const(7)

# The sums count years from March 1968, which puts each leap day at the end of one.
_FIRST_YEAR = const(1968)
_DAYS_TO_1970 = const(671)


def day_of(fields: "array[int]") -> int:
    months = (fields[YEAR] - _FIRST_YEAR) * 12 + fields[MONTH] - 3
    days = months // 12 * 1461 // 4 + (months % 12 * 153 + 2) // 5
    return days + fields[DAY_OF_MONTH] - 1 - _DAYS_TO_1970


def ms_of(fields: "array[int]") -> int:
    return ((fields[HOUR] * 60 + fields[MINUTE]) * 60 + fields[SECOND]) * 1000 + fields[MILLISECOND]


def spell(fields: "array[int]", day: int, ms: int) -> None:
    day += _DAYS_TO_1970
    years = (4 * day + 3) // 1461
    day -= years * 1461 // 4
    months = (5 * day + 2) // 153
    fields[YEAR] = _FIRST_YEAR + years + months // 10
    fields[MONTH] = (months + 2) % 12 + 1
    fields[DAY_OF_MONTH] = day - (months * 153 + 2) // 5 + 1
    fields[HOUR] = ms // 3_600_000
    fields[MINUTE] = ms // 60_000 % 60
    fields[SECOND] = ms // 1000 % 60
    fields[MILLISECOND] = ms % 1000
