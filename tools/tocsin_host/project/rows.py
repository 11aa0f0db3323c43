"""The messages and the points' settings in the rows of a table."""

from collections.abc import Iterator, Mapping, Sequence

from tocsin_host.files.spreadsheet import revived
from tocsin_host.project import headings as names
from tocsin_host.project.cells import Cell, Rows
from tocsin_host.project.characters import plain
from tocsin_host.project.document import Node, whole_number
from tocsin_host.project.draft import Message, Text
from tocsin_host.project.headings import IGNORE, NUMBER, TEXT, Column, Contents, Headings
from tocsin_host.project.report import Report, quoted
from tocsin_host.project.settings import NO_VALUE, setting
from tocsin_host.project.vocabulary import DELAYS, KEYS, UNITS_MS

TITLE_ROWS = 50  # how far down the headings may be

_SHOWN_HEADINGS = 20
_HOW_TO_MAP = "In a project, columns = {{ {} = {} }} under [sheet]"


def fitness(row: Sequence[Cell], headings: Headings) -> tuple[bool, int]:
    """Whether it has both a number and what to number, and how many headings count."""
    columns = headings.columns([cell.text for cell in row])
    roles = {column.role for column in columns.values()}
    is_all_known = len(columns) == sum(bool(cell.text.strip()) for cell in row)
    if names.has_text(columns) or (is_all_known and NUMBER in roles and roles & KEYS.keys()):
        return NUMBER in roles, len(roles)
    return False, 0


def find_headings(rows: Rows, headings: Headings) -> tuple[int, tuple[bool, int]]:
    """The first row that has a number, or else the best, and its `fitness`."""
    best = 0, (False, 0)
    for index, row in enumerate(rows[:TITLE_ROWS]):
        found = fitness(row, headings)
        if found[0]:
            return index, found
        if found > best[1]:
            best = index, found
    return best


def messages_in(rows: Rows, headings: Headings, name: str, report: Report) -> Iterator[Message]:
    top, (_, known) = find_headings(rows, headings)
    if not known:
        _explain_headings(rows, headings, name, report)
        return
    body = rows[top + 1 :]
    contents = {
        at: [cell.number or cell.text for row in body if _says_something(cell := _at(row, at))]
        for at in range(len(rows[top]))
    }
    columns = _columns(rows[top], contents, headings, f"{name}, row {top + 1}", report)
    if body and (with_units := _with_units(body[0], columns)):
        columns, body[0] = with_units, []
    if not any(cell.text.strip() for row in body for cell in row):
        report.note(name, "there are no messages under the headings.")
    elif not any(contents[at] for at, it in columns.items() if it.role == NUMBER):
        columns = {at: it for at, it in columns.items() if it.role != NUMBER}
        report.note(
            name,
            "the sheet has no numbers, so its rows are numbered from 1 in their order. Add a "
            'column "number" to keep each alarm\'s number when rows are added or moved.',
        )
    for at, it in columns.items():
        if it.role == TEXT and any(contents.values()) and not contents[at]:
            text = f"the column {quoted(rows[top][at].text)} is taken for the texts, and has none."
            report.note(f"{name}, column {_letters(at)}", text)
    headed = {at for at, cell in enumerate(rows[top]) if cell.text.strip()}
    for column in range(min(headed)):  # such as the row numbers that some programs write
        if contents[column]:
            where = f"{name}, column {_letters(column)}"
            report.note(where, "the column has no heading, and is not used.")
    count = 0
    for row_number, row in enumerate(body, top + 2):
        place = f"{name}, row {row_number}"
        if row != rows[top] and (message := _message(row, columns, count + 1, place, report)):
            count += 1
            _refuse_strays(row, headed, place, report)
            yield message


def _columns(
    row: Sequence[Cell], contents: Contents, headings: Headings, place: str, report: Report
) -> dict[int, Column]:
    found = headings.columns([cell.text for cell in row], contents)
    taken = {column.role for column in found.values()}
    columns: dict[int, Column] = {}
    for index, cell in enumerate(row):
        at, heading = f"{place}, column {_letters(index)}", quoted(cell.text)
        if column := found.get(index):
            if any(it.role == column.role for it in columns.values()):
                report.problem(at, f"the column {heading} is given twice. Remove one.")
            elif column.role != IGNORE:
                columns[index] = column
        elif not names.squeezed(cell.text):
            continue
        elif near := names.misspelt(cell.text, taken, headings.has_points):
            report.problem(at, f"unknown heading {heading}. Did you mean {near}?")
        else:
            report.note(at, f"the column {heading} is not used.{_advice(cell.text, headings)}")
    if names.has_lines(found) and "line1" not in taken:
        report.problem(place, "no column is headed line1. Add one, or correct its heading.")
    mapped = {column.heading for column in headings.mapped.values()}
    for absent in sorted(mapped - {column.heading for column in found.values()}):
        text = f"[sheet] columns names the heading {quoted(absent)}, which is not there."
        report.problem(place, f"{text} {_found(row)}")
    return columns


def _with_units(row: Sequence[Cell], columns: Mapping[int, Column]) -> dict[int, Column]:
    """The columns with the delays' units, if this row under the headings gives nothing else."""
    found = {}
    for at, column in columns.items():
        if text := _at(row, at).text.strip("()[]. ").lower():
            if column.role in DELAYS and text in UNITS_MS:
                found[at] = column._replace(unit_ms=column.unit_ms or UNITS_MS[text])
            elif _says_something(_at(row, at)) and text != "-":
                return {}
    return {**columns, **found} if found else {}


def _advice(heading: str, headings: Headings) -> str:
    column = names.role_named(heading)
    if column and column.role == NUMBER:
        how = _HOW_TO_MAP.format(NUMBER, quoted(heading))
        return f" Another column gives the numbers. {how} takes this one."
    if column and column.role == "priority" and headings.has_points:
        return " Makers count priorities both ways. To use it, write high, medium, low or status."
    if not (headings.has_points and names.is_like_setting(heading)):
        return ""
    how = _HOW_TO_MAP.format("KEY", quoted(heading))
    return f" It looks like a setting. {how} takes it for a point's key, such as priority."


def _message(
    row: Sequence[Cell], columns: Mapping[int, Column], position: int, place: str, report: Report
) -> Message | None:
    """None for a row that is left out. `position` is its number, if no column has that."""
    cells = {column.role: _at(row, at) for at, column in columns.items()}
    places = {column.role: f"{place}, column {_letters(at)}" for at, column in columns.items()}
    if not any(map(_says_something, row)):
        return None
    if cells.get(NUMBER, Cell("")).merged and not any(map(_says_something, cells.values())):
        return None  # the lower part of the message above
    number = Text(str(position), place)
    if NUMBER in cells:
        number = _text(cells[NUMBER], True, places[NUMBER], report)
    is_remark = (number.value if NUMBER in cells else row[0].text).startswith("# ")  # unlike #N/A
    lines: list[Text] = []
    keys = {}
    for column in sorted(columns.values()):
        role = column.role
        if role in KEYS and not is_remark:
            if (value := setting(cells[role], column, places[role], report)) is not None:
                keys[role] = Node(value, places[role], report)
        elif role == TEXT or role.startswith("line"):
            lines += [Text("", place)] * (0 if role == TEXT else int(role[-1]) - 1 - len(lines))
            text = _text(cells[role], False, places[role], report)
            lines.append(text if column.keeps_indent else Text(text.value.strip(), text.place))
    is_numbered = NUMBER in cells and whole_number(number.value) is not None
    if not (is_numbered or keys or any(plain(line.value) for line in lines)):
        report.note(place, "left out: it has neither a message number nor a text.")
    elif is_remark:
        report.note(place, "left out: it starts with #.")
    else:
        return Message(number, lines, TEXT in cells, Node(keys, place, report) if keys else None)
    return None


def _refuse_strays(row: Sequence[Cell], headed: set[int], place: str, report: Report) -> None:
    for at in range(min(headed), len(row)):
        if at not in headed and row[at].text.strip():
            report.problem(
                f"{place}, column {_letters(at)}",
                f"{quoted(row[at].text)} is under no heading. Give its column one. If a "
                "text holds a comma or a semicolon, put it in quotes.",
            )
            return


def _at(row: Sequence[Cell], column: int) -> Cell:
    return row[column] if column < len(row) else Cell("")


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def _says_something(cell: Cell) -> bool:
    if cell.merged or cell.text.strip().lower() in NO_VALUE:
        return False
    return bool(cell.problem or (cell.text and plain(cell.text)))


def _text(cell: Cell, is_number: bool, place: str, report: Report) -> Text:
    if is_number and cell.number:  # 7 is message 7, also where it is shown as AL-007
        return Text(cell.number, place)
    if cell.problem:
        report.problem(place, cell.problem)
    if cell.note:
        report.note(place, cell.note)
    return Text("" if cell.text.strip().lower() in NO_VALUE else revived(cell.text), place)


def _found(row: Sequence[Cell]) -> str:
    texts = [quoted(cell.text.strip()) for cell in row if cell.text.strip()]
    more = " and more" if texts[_SHOWN_HEADINGS:] else ""
    return f"The headings found are {', '.join(texts[:_SHOWN_HEADINGS]) or 'none'}{more}."


def _explain_headings(rows: Rows, headings: Headings, name: str, report: Report) -> None:
    def likeness(row: Sequence[Cell]) -> tuple[int, int]:
        texts = [cell.text for cell in row]
        return len(headings.columns(texts)), sum(map(bool, map(str.strip, texts)))

    row = max(rows[:TITLE_ROWS], key=likeness, default=[])
    report.problem(
        f"{name}, row {rows.index(row) + 1}" if row else name,
        f"no column is headed as the text. {_found(row)} Head it description, or line1 to line4, "
        f"and the numbers number. {_HOW_TO_MAP.format(TEXT, quoted('HEADING'))} names another.",
    )
