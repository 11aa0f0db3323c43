"""What every exported CSV file has in common."""

import re

# Apostrophes count too, or a text that has one of its own would lose it on the way back.
_LIKE_FORMULA = re.compile(r"'*[=+@\t\r-]")


def inert(cell: object) -> object:
    """A spreadsheet takes a cell that starts with an apostrophe for text."""
    return f"'{cell}" if isinstance(cell, str) and _LIKE_FORMULA.match(cell) else cell


def revived(cell: str) -> str:
    """The text that `inert` was given."""
    return cell.removeprefix("'") if _LIKE_FORMULA.match(cell) else cell
