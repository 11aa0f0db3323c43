"""Finds the table in a CSV or xlsx file: its delimiter, or its worksheet."""

import re

from tocsin_host.errors import one_of, suggest
from tocsin_host.project.cells import Cell, Rows, Table
from tocsin_host.project.decoding import decode
from tocsin_host.project.delimited import read_csv
from tocsin_host.project.draft import Draft, Message
from tocsin_host.project.headings import Headings
from tocsin_host.project.report import Report, quoted
from tocsin_host.project.rows import TITLE_ROWS, find_headings, messages_in
from tocsin_host.project.workbook import is_workbook, read_workbook

_DELIMITERS = ",;\t|"


def read_sheet(data: bytes, name: str, draft: Draft, headings: Headings) -> list[Message]:
    report = draft.report
    if is_workbook(data):
        sheets = read_workbook(data, name, report)
        title = _choose(sheets, draft.worksheet, headings, name, report) if sheets else None
        if not title:
            return []
        table, name = sheets[title], f"{name}, {title}"
    else:
        text = decode(data, name, report, draft.encoding)
        if "\0" in text and not has_headings(text):
            report.problem(name, "this is no text file. Save the messages as CSV or .xlsx.")
            return []
        table = _csv_table(text, headings, name, report)
    if table.excess:
        report.problem(name, table.excess)
        return []
    return list(messages_in(table.rows, headings, name, report))


def has_headings(text: str) -> bool:
    """Whether it is a sheet beyond doubt, with a heading for its numbers."""
    return any(find_headings(_top(text, it), Headings())[1][0] for it in _DELIMITERS)


def _choose(
    sheets: dict[str, Table], wanted: str | None, headings: Headings, name: str, report: Report
) -> str | None:
    if wanted is not None:
        for title in sheets:
            if title.strip().lower() == wanted.strip().lower():
                return title
        report.problem(name, f"there is no worksheet {quoted(wanted)}. {suggest(wanted, sheets)}")
        return None
    fits = {title: find_headings(it.rows, headings)[1] for title, it in sheets.items()}
    titles = [title for title, (has_numbers, _) in fits.items() if has_numbers]
    titles = titles or [title for title, (_, known) in fits.items() if known]
    if len(titles) > 1:
        report.problem(
            name,
            f"several worksheets hold messages. Choose {one_of(map(quoted, titles))} with "
            "--worksheet (in a project, worksheet under [sheet]).",
        )
        return None
    return (titles or list(sheets))[0]


def _top(text: str, delimiter: str) -> Rows:
    lines = text.split("\n", TITLE_ROWS)[:TITLE_ROWS]
    return [[Cell(cell.strip(' "')) for cell in line[:2000].split(delimiter)] for line in lines]


def _csv_table(text: str, headings: Headings, name: str, report: Report) -> Table:
    """The delimiter is the one that separates the headings, since texts may hold any of them."""
    declared = re.match(r'(?i)"?sep=(.)', text)
    delimiters = (declared[1] if declared and declared[1] != '"' else "") + _DELIMITERS
    found = {it: find_headings(_top(text, it), headings) for it in delimiters}
    delimiter = max(found, key=lambda it: found[it][1])
    index, (_, known) = found[delimiter]
    if not known:
        return read_csv(text, max(delimiters, key=text[:2000].count), False, name, report)
    line = text.split("\n", index + 1)[index]
    if delimiter not in line:  # with one column, a comma is part of the text
        delimiter = min(delimiters, key=text.count)
    gaps = line.rstrip(" " + delimiter).split(delimiter)[1:]
    padded = bool(gaps) and all(gap.startswith(" ") for gap in gaps)  # typed as `1, PUMP, TRIPPED`
    return read_csv(text, delimiter, padded, name, report)
