"""The sections `[messages]` and `[sheet]`."""

from pathlib import Path

from tocsin_host.errors import suggest
from tocsin_host.project.conditions import listed
from tocsin_host.project.decoding import read_file
from tocsin_host.project.document import Node
from tocsin_host.project.draft import Draft, Message, Text
from tocsin_host.project.headings import (
    IGNORE,
    NUMBER,
    TEXT,
    Column,
    Headings,
    role_named,
    squeezed,
)
from tocsin_host.project.report import quoted
from tocsin_host.project.sheet import read_sheet
from tocsin_host.project.vocabulary import KEYS

_ROLES = (
    NUMBER,
    TEXT,
    "line1",
    "line2",
    "line3",
    "line4",
    *KEYS,
    "on_delay_s",
    "off_delay_s",
    IGNORE,
)


def read(root: Node, draft: Draft) -> None:
    for number, node in root.table("messages").items():
        draft.add_message(Message(Text(number, node.place), _lines(node)))

    sheet = root.table("sheet")
    name, encoding, worksheet = map(sheet.text, ("file", "encoding", "worksheet"))
    headings = Headings(bool(draft.form.points), _mapped(sheet.table("columns")))
    sheet.refuse_unknown()
    if name is None:
        if sheet.value and "file" not in sheet.value:
            sheet.problem('the file is missing. Add file = "messages.csv".')
        return
    path = beside(draft.path, name)
    data = read_file(path, draft.report, sheet.value["file"].place)
    if data is not None:
        draft.encoding, draft.worksheet = draft.encoding or encoding, draft.worksheet or worksheet
        for message in read_sheet(data, str(path), draft, headings):
            draft.add_message(message)


def _mapped(columns: Node) -> dict[str, Column]:
    """Each key is a role and its value a heading. The other way round is understood too."""
    mapped = {}
    for key, node in columns.items():
        for item in listed(node):
            if not isinstance(item.value, str):
                node.problem('give the heading in quotes: text = "Meldung".')
                continue
            is_reversed = key not in _ROLES and (item.value in _ROLES or not role_named(key))
            role, heading = (item.value, key) if is_reversed else (key, item.value)
            if not (column := role_named(role)):
                node.problem(f"unknown key. {suggest(key, _ROLES)}")
            elif squeezed(heading) in mapped:
                node.problem(f"the heading {quoted(heading)} is given twice. Remove one.")
            else:
                mapped[squeezed(heading)] = column._replace(heading=heading)
    return mapped


def beside(project: Path, name: str) -> Path:
    """A project that was written on Windows works anywhere."""
    return project.parent / name.replace("\\", "/")


def _lines(node: Node) -> list[Text]:
    """A list of texts, or one text, which may have several lines."""
    values = node.value.rstrip("\n").split("\n") if isinstance(node.value, str) else node.value
    if not isinstance(values, list) or not all(isinstance(value, str) for value in values):
        node.problem('write the lines in quotes: ["first line", "second line"].')
        return []
    return [Text(value, f"{node.place}, text {row}") for row, value in enumerate(values, 1)]
