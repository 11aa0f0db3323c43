"""The sections `[messages]` and `[sheet]`."""

from pathlib import Path

from tocsin_host.project.decoding import read_file
from tocsin_host.project.document import Node
from tocsin_host.project.draft import Draft, Message, Text
from tocsin_host.project.sheet import read_sheet


def read(root: Node, draft: Draft) -> None:
    for number, node in root.table("messages").items():
        draft.add_message(Message(Text(number, node.place), _lines(node)))

    sheet = root.table("sheet")
    name, encoding, worksheet = map(sheet.text, ("file", "encoding", "worksheet"))
    sheet.refuse_unknown()
    if name is None:
        if sheet.value and "file" not in sheet.value:
            sheet.problem('the file is missing. Add file = "messages.csv".')
        return
    path = beside(draft.path, name)
    data = read_file(path, draft.report, sheet.value["file"].place)
    if data is not None:
        encoding, worksheet = draft.encoding or encoding, draft.worksheet or worksheet
        for message in read_sheet(data, str(path), draft.report, encoding, worksheet):
            draft.add_message(message)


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
