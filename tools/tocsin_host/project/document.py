"""A TOML file whose values know their places, and whose keys may be in any letter case.

`tomllib` gives no places and stops at the first mistake, so it is handed one statement at a time.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, TypeVar

from tocsin_host.errors import suggest
from tocsin_host.files import toml
from tocsin_host.project.report import Report, quoted

_LONGEST = 200  # lines of one statement
_MOST_MISTAKES = 50
_STATEMENT = re.compile(r"""\s*+(\[+[\w. "'-]+\]|[\w. "'-]+=)""")
_WHERE = re.compile(r" \(at (?:line (\d+), column \d+|end of document)\)")
_NUMBERED = ("points", "outputs")  # sections that hold one for each number
_YES_NO = {"true": True, "false": False, "yes": True, "no": False}

_Choice = TypeVar("_Choice")


def whole_number(given: object) -> int | None:
    """7, however it is written: 007, 7.0, "7,00", or '007 as a spreadsheet marks a text."""
    text = str(given).strip().removeprefix("'")
    is_thousands = re.search(r"[.,]000$", text)  # or is 1.000 one?
    if is_thousands or not re.fullmatch(r"[+-]?\d{1,20}([.,]\d{1,20})?([eE]\+?0?\d)?", text):
        return None
    number = Decimal(text.replace(",", "."))
    return int(number) if number == int(number) else None


@dataclass
class Node:
    """A value. That of a table is a dict of nodes, and `[[name]]` gives a list of tables."""

    value: Any
    place: str
    report: Report
    asked: list[str] = field(default_factory=list)

    def problem(self, text: str) -> None:
        self.report.problem(self.place, text)

    def get(self, key: str) -> "Node | None":
        self.asked.append(key)
        node: Node | None = self.value.get(key)
        return node

    def table(self, key: str) -> "Node":
        """An empty one, if it is absent or no table."""
        node = self.get(key)
        return node if node and node.is_table() else Node({}, self.place, self.report)

    def is_table(self) -> bool:
        if not isinstance(self.value, dict):
            name = self.place.rpartition(", ")[2]
            name += ".1" if name in _NUMBERED else ""
            self.problem(f"this is a section. Write [{name}] on a line, and its keys below.")
        return isinstance(self.value, dict)

    def items(self) -> Iterator[tuple[str, "Node"]]:
        self.asked += self.value
        yield from self.value.items()

    def text(self, key: str) -> str | None:
        node = self.get(key)
        if node and not isinstance(node.value, str):
            node.problem("this must be a text in quotes.")
            return None
        return node.value if node else None

    def choice(self, key: str, choices: Mapping[str, _Choice], default: _Choice) -> _Choice:
        if not (node := self.get(key)):
            return default
        for name, value in choices.items():
            if _plain(name) == _plain(str(node.value)):
                return value
        advice = suggest(node.value, [name.lower() for name in choices])
        node.problem(f"{quoted(node.value)} is not available. {advice}")
        return default

    def flag(self, key: str, default: bool = False) -> bool:
        return self.choice(key, _YES_NO, default)

    def number(self, key: str, allowed: range, default: int = 0) -> int:
        if not (node := self.get(key)):
            return default
        number = whole_number(node.value)
        if number is not None and number in allowed:
            return number
        advice = f"Use a whole number from {allowed[0]} to {allowed[-1]}."
        node.problem(f"{quoted(node.value)} is not available. {advice}")
        return default

    def refuse_unknown(self) -> None:
        """Report the keys that nobody has asked for."""
        for key, node in self.value.items():
            if key not in self.asked:
                node.problem(f"unknown key. {suggest(key, dict.fromkeys(self.asked))}")


def _plain(word: str) -> str:
    return re.sub(r"[\s._-]", "", word.lower())


def without_comments(text: str) -> str:
    return re.sub(r"""(?m)^[ \t]*#.*|#[^"'#\n]*$""", "", text)


def parse(text: str, name: str, report: Report) -> Node:
    root = section = Node({}, name, report)
    path: list[str] = []
    lines = text.replace("\xa0", " ").split("\n")  # as pasted from a web page
    for line, source, content in _statements(lines, name, report):
        at = f"{name}, line {line}"
        if source.startswith("["):
            path = _path(content)
            section = _open(root, path, at, is_list=source.startswith("[["))
        else:
            _merge(section, content, at, path)
    return root


def _key(key: str) -> str:
    return key.strip().lower().replace("-", "_")


def _path(heading: object) -> list[str]:
    if not (isinstance(heading, dict) and heading):
        return []
    ((key, inner),) = heading.items()
    return [_key(key), *_path(inner)]


def _open(root: Node, path: list[str], at: str, is_list: bool) -> Node:
    """The table under a heading. If the heading is a mistake, one that belongs nowhere."""
    node = root
    fresh = Node({}, f"{at}, {'.'.join(path)}", root.report)
    for depth, key in enumerate(path, 1):
        is_last = depth == len(path)
        empty: Any = [] if is_list and is_last else {}
        place = f"{at}, {'.'.join(path[:depth])}"
        node = node.value.setdefault(key, Node(empty, place, root.report))
        if not is_last and _is_list_of_tables(node):
            node = node.value[-1]  # [instruments.alarms] belongs to the latest [[instruments]]
        elif type(node.value) is not type(empty):
            fresh.problem(f"given twice: see {node.place}. Remove one.")
            return fresh
    if is_list:
        node.value.append(fresh)
    return fresh if is_list else node


def _is_list_of_tables(node: Node) -> bool:
    return isinstance(node.value, list) and bool(node.value) and isinstance(node.value[-1], Node)


def _merge(table: Node, content: dict[str, Any], at: str, path: list[str]) -> None:
    for given, value in content.items():
        key = _key(given)
        is_table = isinstance(value, dict)
        new = Node({} if is_table else value, f"{at}, {'.'.join([*path, key])}", table.report)
        node = table.value.setdefault(key, new)
        if is_table and isinstance(node.value, dict):
            _merge(node, value, at, [*path, key])
        elif node is not new:
            new.problem(f"given twice: see {node.place}. Remove one.")


def _statements(
    lines: list[str], name: str, report: Report
) -> Iterator[tuple[int, str, dict[str, Any]]]:
    """Each statement's line number, source and content."""
    parser = toml.Parser()
    start = mistakes = 0
    while start < len(lines) and mistakes < _MOST_MISTAKES:
        source = lines[start].strip()
        if not source or source.startswith("#"):
            start += 1
            continue
        try:
            end, outcome = _statement(parser, lines, start)
        except toml.LimitError as error:
            report.problem(f"{name}, line {start + 1}", f"{error} The rest is not read.")
            return
        if isinstance(outcome, dict):
            yield start + 1, source, outcome
            start = end
            continue
        mistakes += 1
        report.problem(f"{name}, line {start + 1}", f"not valid TOML: {outcome}. {_hint(source)}")
        start += 1
        while start < len(lines) and not _STATEMENT.match(lines[start]):
            start += 1


def _statement(
    parser: toml.Parser, lines: list[str], start: int
) -> tuple[int, dict[str, Any] | str]:
    """Where it ends, and its content or what is wrong with it."""
    source = toml.first_statement("\n".join(lines[start : start + _LONGEST]))
    end = start + source.count("\n") + 1
    try:
        return end, parser.loads(source.lstrip() + "\n")
    except ValueError as error:
        if "end of document" in str(error):
            return end, "a bracket or a quote is never closed"
        reason = _WHERE.sub("", str(error))
        return end, reason[:1].lower() + reason[1:]


def _hint(source: str) -> str:
    if re.search("[“”‘’]", source):
        return 'Use straight quotes: ".'
    if "\\" in source:
        return "Write a path with /, or put it in single quotes."
    if re.search(r"=\s*0\d", source):
        return "Write the number without zeros in front."
    if re.search(r"(?i)=\s*(true|false)\b", source):
        return "Write true and false in lower case."
    if source.startswith("["):
        return "Write a heading as [inputs.3]."
    return 'Write key = "text", key = 12 or key = ["text", "text"], and # before a comment.'
