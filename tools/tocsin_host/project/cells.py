"""A sheet's cells, whichever kind of file they came from, and how many there may be."""

from typing import NamedTuple

MOST_ROWS = 5000
MOST_COLUMNS = 256


class Cell(NamedTuple):
    text: str  # as a spreadsheet shows it
    problem: str = ""
    note: str = ""
    number: str = ""  # without its format, if the cell holds a number
    merged: bool = False  # with the cell above, whose text it repeats


Rows = list[list[Cell]]


class Table(NamedTuple):
    rows: Rows
    excess: str = ""  # the limit that kept the rest from being read


def excess(rows: int, columns: int) -> str:
    """The problem of a table whose texts reach that far, if it has one."""
    if rows > MOST_ROWS:
        return f"there are too many rows: the limit is {MOST_ROWS}."
    if columns > MOST_COLUMNS:
        return f"there are too many columns: the limit is {MOST_COLUMNS}."
    return ""
