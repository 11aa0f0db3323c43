"""The sections `[outputs.N]`. Each output's points are worked out here, and stored as a set."""

import re

from tocsin_host.boards.form import Board
from tocsin_host.chips.banks import EXPANDER_PINS, bank_size, banks_of, count_of
from tocsin_host.errors import one_of
from tocsin_host.panels.visual.keys import PRIORITIES
from tocsin_host.panels.visual.points import Points
from tocsin_host.panels.visual.schedule import FOLLOWS, Output
from tocsin_host.project.conditions import as_table, listed
from tocsin_host.project.document import Node, whole_number
from tocsin_host.project.draft import Draft
from tocsin_host.project.report import quoted

_RANGE = re.compile(r"\s*(\d{1,9})\s*(?:-|–|\.\.)\s*(\d{1,9})\s*")
FOR_ALARMS_ONLY = ("horn", "common", "unacknowledged")
_ROLES = {"relay": "relay", "buzzer": "buzzer", "healthy": "healthy output"}


def read_outputs(section: Node, points: Points, draft: Draft) -> dict[int, Output]:
    outputs: dict[int, Output] = {}
    places: dict[int, str] = {}
    board = draft.config["board"]  # None if it has a problem of its own
    for key, table in section.items():
        number = whole_number(key) or 0
        reason = unusable(key, board) if board else ""
        if number in places:
            reason = f"output {number} is given twice: see {places[number]}. Remove one."
        if reason:
            table.problem(reason)
        if table.is_table() and (output := _read(table, points)) and board and not reason:
            outputs[number], places[number] = output, table.place
            if output.fail_safe or output.follows == "healthy":
                _note_expander(number, board, table)
    return outputs


def unusable(key: str, board: Board) -> str:
    """Why a schedule cannot have that output on this board, if it cannot."""
    number = whole_number(key)
    count = count_of(board, "outputs")
    if not count:
        return (
            f"the board {board['name']} has no outputs besides its relay. Choose one that has, "
            "such as pico-64, or add [[outputs]] to its board file."
        )
    if number is None or not 1 <= number <= count:
        advice = f"Use [outputs.1] to [outputs.{count}]."
        return f"the board {board['name']} has no output {quoted(key)}. {advice}"
    for role, name in _ROLES.items():
        if board.get(role, {}).get("output") == number:
            return f"output {number} is the {name} of the board {board['name']}. Choose another."
    return ""


def _note_expander(number: int, board: Board, table: Node) -> None:
    drivers = [
        bank["driver"]
        for bank in banks_of(board, "outputs")
        for _ in range(bank_size(bank, "outputs"))
    ]
    if (driver := drivers[number - 1]) in EXPANDER_PINS:
        table.report.note(
            table.place,
            f"output {number} is on a {driver.upper()}, which keeps it energised if the processor "
            "or the bus fails. Put an output that must drop on GPIO or a 74HC595.",
        )


def _read(table: Node, points: Points) -> Output | None:
    if not table.get("follows"):
        table.problem(f"it follows nothing. Add follows = {one_of(map(quoted, FOLLOWS))}.")
    follows = table.choice("follows", {name: name for name in FOLLOWS}, "")
    problems = len(table.report.problems)
    chosen = _chosen(table, follows, points)
    reflash, fail_safe = table.flag("reflash"), table.flag("fail_safe")
    table.refuse_unknown()
    if follows == "healthy":
        for key in ("points", "priority", *["reflash"] * reflash):
            if node := table.value.get(key):
                node.problem(f"a healthy output follows the panel, and no point. Remove {key}.")
        return Output(follows, fail_safe=fail_safe)
    if follows and not chosen and len(table.report.problems) == problems:
        text = "no point is left for this output, so it never changes. Check points and priority."
        table.report.note(table.place, text)
    return Output(follows, chosen, reflash, fail_safe) if follows else None


def _chosen(table: Node, follows: str, points: Points) -> frozenset[int]:
    """A status point is named by its own number or tag, or by its priority, and not by a range."""
    node = table.get("points")
    named, spanned = _listed_points(node, points) if node else (set(), set(points.numbers))
    if node := table.get("priority"):
        wanted = {as_table(it, "is").choice("is", PRIORITIES, "") for it in listed(node)}
        return frozenset(it for it in named | spanned if points.point(it).priority in wanted)
    if follows in FOR_ALARMS_ONLY:
        spanned = {it for it in spanned if points.point(it).priority != "status"}
    return frozenset(named | spanned)


def _listed_points(node: Node, points: Points) -> tuple[set[int], set[int]]:
    """Those that are named one by one, and those in ranges."""
    named: set[int] = set()
    spanned: set[int] = set()
    for item in listed(node):
        for part in item.value.split(",") if isinstance(item.value, str) else [item.value]:
            if not (span := _RANGE.fullmatch(str(part))):
                number = points.find(Node(part, node.place, node.report), ', a range such as "1-8"')
                named |= set() if number is None else {number}
                continue
            first, last = int(span[1]), int(span[2])
            if first <= last and first in points.numbers and last in points.numbers:
                spanned.update(range(first, last + 1))
            else:
                limits = f"from {points.numbers[0]} to {points.numbers[-1]}"
                advice = f"Use numbers {limits}, the lower one first."
                node.problem(f"{quoted(part)} is no range of points. {advice}")
    return named, spanned
