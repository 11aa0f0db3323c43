"""One entry of an instrument's `alarms` or `values`. Where there is a problem, None is returned."""

import re
from dataclasses import dataclass, replace
from fractions import Fraction
from math import ceil, floor

from tocsin.poller import codes
from tocsin_host.errors import one_of, suggest
from tocsin_host.project.document import Node, whole_number
from tocsin_host.project.instrument_types import Source, Type
from tocsin_host.project.report import quoted

NO_ANSWER = "no answer"

_TESTS = ("when", "bit", "above", "below")
_FORMATS = {"u16": 0, "s16": codes.SIGNED, "u32": codes.LONG, "s32": codes.LONG | codes.SIGNED}
_ORDERS = {"high first": 0, "low first": codes.LOW_FIRST}
_REGISTERS = 0x10000


@dataclass(frozen=True)
class Condition:
    test: int
    source: Source | None
    on: int = 0
    off: int = 0


def as_table(node: Node, key: str) -> Node:
    """`"high"` is short for `{ when = "high" }`."""
    return node if isinstance(node.value, dict) else Node({key: node}, node.place, node.report)


def listed(node: Node) -> list[Node]:
    """The items of a list, or the one thing that stands in its place."""
    if not isinstance(node.value, list):
        return [node]

    def wrap(value: object) -> Node:
        if isinstance(value, dict):
            value = {key.lower().replace("-", "_"): wrap(it) for key, it in value.items()}
        return Node(value, node.place, node.report)

    return [it if isinstance(it, Node) else wrap(it) for it in node.value]


def read_condition(table: Node, kind: Type) -> Condition | None:
    tests = [key for key in _TESTS if table.get(key)]
    if len(tests) != 1:
        table.asked += table.value
        table.problem(f"an alarm has one condition. Give one of {one_of(_TESTS)}.")
        return None
    node = table.value[tests[0]]
    if node.value == []:
        node.problem("the list is empty. Name at least one.")
    if tests == ["when"]:
        return _named(table, node, kind)
    source = read_source(table, kind)
    if tests == ["bit"]:
        return _bits(table, node, source)
    return _threshold(table, tests[0], source)


def read_source(table: Node, kind: Type) -> Source | None:
    scale = _fraction(table, "scale", Fraction(1))
    if scale <= 0:
        table.value["scale"].problem("a scale is above 0. Use a number such as 0.1.")
        scale = Fraction(1)
    if kind.values and table.get("value"):
        source = table.choice("value", kind.values, None)
    elif kind.tables and table.get("register"):
        source = _register(table, kind)
    else:
        ways = [f'value = "{name}"' for name in kind.values] + ["register = 0"] * bool(kind.tables)
        table.asked += table.value
        table.problem(f"this names nothing that {kind.title} has. Use {one_of(ways)}.")
        return None
    return replace(source.scaled(scale), invalid=_invalid(table, source)) if source else None


def _invalid(table: Node, source: Source) -> tuple[int, ...]:
    """Manuals give these with a sign or in hex, whatever the format: -32768 is 0x8000."""
    counts = source.counts()
    size = counts.stop - counts.start
    found = []
    for item in listed(node) if (node := table.get("invalid")) else ():
        if type(item.value) is int and -size // 2 <= item.value < size:
            found.append((item.value - counts.start) % size + counts.start)
        else:
            item.problem(
                f"{quoted(item.value)} cannot come from this source. Give the whole number that "
                f"the instrument sends, before any scale: {-size // 2} to {size - 1}."
            )
    return tuple(found)


def _format(table: Node) -> int:
    node = table.get("format")
    if node and re.match(r"(?i)\s*(f\d|float|l?real|single|double|ieee)", str(node.value)):
        node.problem(
            f"{quoted(node.value)} is not available: floating-point registers are not supported, "
            "and any other format would misread them. Watch a register that has the value as a "
            "whole number, or an alarm bit of the instrument."
        )
        return codes.LONG | codes.SIGNED  # so that the other keys raise no further problems
    return table.choice("format", _FORMATS, 0)


def _register(table: Node, kind: Type) -> Source:
    form = _format(table)
    order = table.choice("word_order", _ORDERS, 0)
    count = 2 if form & codes.LONG else 1
    if order and count == 1:
        table.problem('word_order is for 32 bits. Add format = "u32" or "s32", or remove it.')
    register = table.number("register", range(_REGISTERS + 1 - count))
    return Source((table.choice("table", kind.tables, 3), register, count), 0, form | order)


def _named(table: Node, node: Node, kind: Type) -> Condition | None:
    choices = {**kind.bits, NO_ANSWER: 0}
    masks = [_choice(item, choices) for item in listed(node)]
    if masks == [0]:
        probed = kind.tables and table.get("register")
        return Condition(codes.NO_ANSWER, _register(table, kind) if probed else kind.status)
    if 0 in masks:
        node.problem(f'"{NO_ANSWER}" cannot share an alarm. Give it a number of its own.')
    mask = 0
    for bits in masks:
        mask |= bits or 0
    return Condition(codes.BITS, kind.status, mask) if mask else None


def _choice(node: Node, choices: dict[str, int]) -> int | None:
    if isinstance(node.value, str):
        return as_table(node, "name").choice("name", choices, None)
    node.problem(f"this must be a name in quotes. {suggest('', choices)}")
    return None


def _bits(table: Node, node: Node, source: Source | None) -> Condition | None:
    level = table.number("is", range(2), 1)
    mask = 0
    for item in listed(node):
        bit = whole_number(item.value)
        if bit is None or not 0 <= bit <= 15:
            node.problem(f"{quoted(item.value)} is no bit. Use 0, the lowest, to 15.")
        else:
            mask |= 1 << bit
    if source and source.format & ~codes.SIGNED:
        node.problem("a bit is taken from one register. Give that register, without a format.")
    return Condition(codes.BITS, source, mask, 0 if level else mask) if source else None


def _threshold(table: Node, key: str, source: Source | None) -> Condition | None:
    limit = _fraction(table, key, Fraction(1))
    hysteresis = _fraction(table, "hysteresis", Fraction(0))
    if hysteresis < 0:
        table.value["hysteresis"].problem("a hysteresis is not negative. Leave out the sign.")
    if not source:
        return None
    counts, scale = source.counts(), source.scale
    if key == "above":
        on, off = floor(limit / scale), floor((limit - hysteresis) / scale)
        test, possible = codes.ABOVE, counts[0] <= off and on < counts[-1]
    else:
        on, off = ceil(limit / scale), ceil((limit + hysteresis) / scale)
        test, possible = codes.BELOW, counts[0] < on and off <= counts[-1]
    if not possible:
        table.value[key].problem(
            f"this alarm could never begin, or never end: the value runs from "
            f"{float(counts[0] * scale):.10g} to {float(counts[-1] * scale):.10g}. "
            "Check the threshold, the hysteresis, the format and the scale."
        )
    return Condition(test, source, on, off)


def _fraction(table: Node, key: str, default: Fraction) -> Fraction:
    """Exactly as it was written: 0.1 is a tenth."""
    if not (node := table.get(key)):
        return default
    if type(node.value) in (int, float) and abs(node.value) < 1e15:
        return Fraction(str(node.value))
    node.problem(
        f"{quoted(node.value)} is not available. Use a number such as 4.5, without quotes."
    )
    return default
