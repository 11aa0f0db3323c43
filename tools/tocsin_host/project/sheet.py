"""Messages from a table with the columns `number` and `line1` to `line4`, in CSV or xlsx."""

import re
from collections.abc import Iterator, Sequence
from difflib import get_close_matches

from tocsin_host.errors import one_of, suggest
from tocsin_host.files.spreadsheet import revived
from tocsin_host.project.cells import Cell, Rows, Table
from tocsin_host.project.characters import plain
from tocsin_host.project.decoding import decode
from tocsin_host.project.delimited import read_csv
from tocsin_host.project.document import whole_number
from tocsin_host.project.draft import Message, Text
from tocsin_host.project.report import Report, quoted
from tocsin_host.project.workbook import is_workbook, read_workbook

_NUMBER = 0  # the role of a column; a line's is its own number
_NUMBER_HEADINGS = ("number", "numero", "num", "nr", "no", "n", "#")
_WEAK_HEADINGS = ("alarm", "allarme", "code", "codice", "id")  # the number, if nothing else is
_LINE_HEADING = re.compile(r"(?:line|linea|riga|row|text|testo)0?([1-9])")
_ONLY_LINE_HEADINGS = ("text", "testo", "message", "messaggio", "line", "linea", "riga")
_DELIMITERS = ",;\t|"
_TITLE_ROWS = 50  # how far down the headings may be
_NO_HEADINGS = (
    "no row has the headings. Put number, line1, line2, line3 and line4 "
    "(or numero, riga1 to riga4) above the messages."
)


def read_sheet(
    data: bytes, name: str, report: Report, encoding: str | None, worksheet: str | None
) -> list[Message]:
    if is_workbook(data):
        sheets = read_workbook(data, name, report)
        title = _choose(sheets, worksheet, name, report) if sheets else None
        return list(_messages(sheets[title], f"{name}, {title}", report)) if title else []
    text = decode(data, name, report, encoding)
    if "\0" in text and not has_headings(text):
        report.problem(name, "this is no text file. Save the messages as CSV or .xlsx.")
        return []
    return list(_messages(_csv_table(text, name, report), name, report))


def has_headings(text: str) -> bool:
    return any(_find_headings(_top(text, delimiter)) is not None for delimiter in _DELIMITERS)


def _choose(sheets: dict[str, Table], wanted: str | None, name: str, report: Report) -> str | None:
    if wanted is not None:
        for title in sheets:
            if title.strip().lower() == wanted.strip().lower():
                return title
        report.problem(name, f"there is no worksheet {quoted(wanted)}. {suggest(wanted, sheets)}")
        return None
    titles = [title for title, it in sheets.items() if _find_headings(it.rows) is not None]
    if len(titles) > 1:
        report.problem(
            name,
            f"several worksheets hold messages. Choose {one_of(map(quoted, titles))} with "
            "--worksheet (in a project, worksheet under [sheet]).",
        )
        return None
    return (titles or list(sheets))[0]


def _top(text: str, delimiter: str) -> Rows:
    lines = text.split("\n", _TITLE_ROWS)[:_TITLE_ROWS]
    return [[Cell(cell.strip(' "')) for cell in line[:2000].split(delimiter)] for line in lines]


def _csv_table(text: str, name: str, report: Report) -> Table:
    """The delimiter is the one that separates the headings, since texts may hold any of them."""
    declared = re.match(r'(?i)"?sep=(.)', text)
    delimiters = (declared[1] if declared and declared[1] != '"' else "") + _DELIMITERS
    delimiter, padded = max(delimiters, key=text[:2000].count), False
    for candidate in delimiters:
        if (index := _find_headings(_top(text, candidate))) is not None:
            delimiter = candidate
            gaps = text.split("\n", index + 1)[index].rstrip(" " + delimiter).split(delimiter)[1:]
            padded = all(gap.startswith(" ") for gap in gaps)  # typed as `1, PUMP, TRIPPED`
            break
    return read_csv(text, delimiter, padded, name, report)


def _heading(cell: Cell) -> str:
    return re.sub(r"[\s._:°-]", "", plain(cell.text).lower())


def _roles(row: Sequence[Cell]) -> dict[int, int]:
    """The role of each column that has one."""
    headings = dict(enumerate(map(_heading, row)))
    roles = {at: int(it[1]) for at, h in headings.items() if (it := _LINE_HEADING.fullmatch(h))}
    roles = roles or {at: 1 for at, h in headings.items() if h in _ONLY_LINE_HEADINGS}
    for names in (_NUMBER_HEADINGS[:2], _NUMBER_HEADINGS, _WEAK_HEADINGS):
        if found := [at for at, heading in headings.items() if heading in names]:
            return roles | dict.fromkeys(found, _NUMBER)
    return roles


def _find_headings(rows: Rows) -> int | None:
    for index, row in enumerate(rows[:_TITLE_ROWS]):
        roles = set(_roles(row).values())
        if _NUMBER in roles and len(roles) > 1:
            return index
    return None


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def _columns(row: Sequence[Cell], place: str, report: Report) -> dict[int, int]:
    """The column of each role."""
    roles = _roles(row)
    columns: dict[int, int] = {}
    for column, cell in enumerate(row):
        at, heading = f"{place}, column {_letters(column)}", _heading(cell)
        if column in roles:
            if columns.setdefault(roles[column], column) != column:
                report.problem(at, f"the column {quoted(cell.text)} is given twice. Remove one.")
        elif heading:
            free = [f"{it}{n}" for it in ("line", "riga") for n in range(1, 5)]
            free = [
                it for it in free if it[-1] == heading[-1] and int(it[-1]) not in roles.values()
            ]
            if near := get_close_matches(heading, free, n=1, cutoff=0.7):
                report.problem(at, f"unknown heading {quoted(cell.text)}. Did you mean {near[0]}?")
            else:
                report.note(at, f"the column {quoted(cell.text)} is not used.")
    if 1 not in columns:
        report.problem(place, "no column is headed line1. Add one, or correct its heading.")
    return columns


def _messages(table: Table, name: str, report: Report) -> Iterator[Message]:
    if table.excess:
        report.problem(name, table.excess)
        return
    rows = table.rows
    top = _find_headings(rows)
    if top is None:
        _explain_headings(rows, name, report)
        return
    columns = _columns(rows[top], f"{name}, row {top + 1}", report)
    if not any(cell.text.strip() for row in rows[top + 1 :] for cell in row):
        report.note(name, "there are no messages under the headings.")
    headed = {at for at, cell in enumerate(rows[top]) if cell.text.strip()}
    first = min(headed)
    for column in range(first):  # such as the row numbers that some programs write
        if any(cell.text.strip() for row in rows[top + 1 :] for cell in row[column : column + 1]):
            at = f"{name}, column {_letters(column)}"
            report.note(at, "the column has no heading, and is not used.")
    for row_number, row in enumerate(rows[top + 1 :], top + 2):
        place = f"{name}, row {row_number}"
        if not any(map(_says_something, row)) or row == rows[top]:
            continue
        cells = {role: row[at] if at < len(row) else Cell("") for role, at in columns.items()}
        if cells[_NUMBER].merged and not any(map(_says_something, cells.values())):
            continue  # the lower part of the message above
        texts = [Text("", place)] * (max(columns) + 1)
        for role, cell in cells.items():
            texts[role] = _text(cell, role, f"{place}, column {_letters(columns[role])}", report)
        number, *lines = texts
        if not any(plain(line.value) for line in lines):
            if whole_number(number.value) is None:
                report.note(place, "left out: it has neither a message number nor a text.")
                continue
        elif number.value.startswith("# "):  # unlike #N/A
            report.note(place, "left out: it starts with #.")
            continue
        strays = [at for at in range(first, len(row)) if at not in headed and row[at].text.strip()]
        if strays:
            report.problem(
                f"{place}, column {_letters(strays[0])}",
                f"{quoted(row[strays[0]].text)} is under no heading. Give its column one. If a "
                "text holds a comma or a semicolon, put it in quotes.",
            )
        yield Message(number, lines)


def _says_something(cell: Cell) -> bool:
    return not cell.merged and bool(cell.problem or (cell.text and plain(cell.text)))


def _text(cell: Cell, role: int, place: str, report: Report) -> Text:
    if role == _NUMBER and cell.number:  # 7 is message 7, also where it is shown as AL-007
        return Text(cell.number, place)
    if cell.problem:
        report.problem(place, cell.problem)
    if cell.note:
        report.note(place, cell.note)
    return Text(revived(cell.text), place)


def _explain_headings(rows: Rows, name: str, report: Report) -> None:
    for row_number, row in enumerate(rows[:_TITLE_ROWS], 1):
        roles = _roles(row)
        if len(row) > 1 and roles and _NUMBER not in roles.values():
            others = [it.text for at, it in enumerate(row) if at not in roles and it.text.strip()]
            advice = (
                f"Add one, or rename {quoted(others[0])} if it is that." if others else "Add one."
            )
            report.problem(f"{name}, row {row_number}", f"no column is headed number. {advice}")
            return
    report.problem(name, _NO_HEADINGS)
