"""The cells of a CSV file.

`csv` either passes over a faulty quote or, when strict, refuses even a space behind a sound one.
So it reads leniently, and each quoted cell is then held against its source.
"""

import csv
import io
import re
from collections.abc import Iterator

from tocsin_host.project.cells import MOST_ROWS, Cell, Rows, Table, excess
from tocsin_host.project.report import Report

_NEVER_CLOSED = 'a quote is never closed. Close it, and write a quote within a text twice: "".'


def read_csv(text: str, delimiter: str, padded: bool, name: str, report: Report) -> Table:
    """`padded` drops the spaces that follow a delimiter."""
    file = io.StringIO(text)
    rest = f"[^{re.escape(delimiter)}\n]*+"
    field = re.compile(rf'{" *" * padded}("(?:[^"]++|"")*+(")?)?({rest})')
    rows: Rows = []
    start = number = 0
    try:
        for row in csv.reader(file, delimiter=delimiter, skipinitialspace=padded):
            number += 1
            source, start = text[start : file.tell()], file.tell()
            while row and not row[-1].strip():
                row.pop()
            if row and (problem := excess(number, len(row))):
                return Table(rows, problem)
            if number <= MOST_ROWS:
                rows.append(list(_cells(row, source, field)))
    except csv.Error:
        report.problem(f"{name}, row {len(rows) + 1}", _NEVER_CLOSED)
    return Table(rows)


def _cells(row: list[str], source: str, field: re.Pattern[str]) -> Iterator[Cell]:
    at = 0
    for text in row:
        found = field.match(source, at)
        assert found  # every part of it is optional
        at = found.end() + 1
        enclosed, closing, tail = found.groups()
        if not enclosed or (closing and not tail.strip()):
            yield Cell(text)
        elif not closing or "\n" in enclosed:
            raise csv.Error  # it has swallowed the cells or rows behind it
        else:  # as in "A" PUMP, the quotes are part of the text
            yield Cell(enclosed + tail, _NEVER_CLOSED if tail.count('"') % 2 else "")
