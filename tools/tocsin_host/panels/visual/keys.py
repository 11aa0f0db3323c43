"""The keys of one point, whether they stand in a section or in a row of a sheet."""

from dataclasses import dataclass, field, replace
from typing import Any

from tocsin_host.errors import suggest
from tocsin_host.panels.visual.schedule import CHATTER, SEQUENCES, TAG_LENGTH, Point
from tocsin_host.project.characters import Charset, plain
from tocsin_host.project.conditions import listed
from tocsin_host.project.document import Node
from tocsin_host.project.report import quoted

PRIORITIES = {name: name for name in ("high", "medium", "low", "status")}
BUTTONS = ("acknowledge", "mute", "reset", "first-out reset", "test")
DELAYS = range(3_600_001)
_CONTACTS = {"NO": False, "NC": True, "normally open": False, "normally closed": True, "NA": False}
_OF_ALARMS = {"sequence", "may_shelve", "chatter", "priority", "inhibited_by"}


@dataclass
class Keys:
    """What is said of a point, without the defaults."""

    place: str
    nodes: dict[str, Node] = field(default_factory=dict)  # by key
    values: dict[str, Any] = field(default_factory=dict)  # by the field of `Point`
    buttons: list[str] = field(default_factory=list)

    def over(self, defaults: Point) -> Point:
        return replace(defaults, **self.values)

    def add(self, other: "Keys") -> None:
        """Take in the keys that a sheet gives the same point."""
        for key, node in other.nodes.items():
            if key in self.nodes:
                node.problem(f"{key} is given twice: see {self.nodes[key].place}. Remove one.")
        self.nodes |= other.nodes
        self.values |= other.values
        self.buttons = self.buttons or other.buttons

    def check(self, defaults: "Keys") -> None:
        """Report the keys that do not go together."""
        button = self.nodes.get("button")
        if button and (others := sorted(self.nodes.keys() & _OF_ALARMS)):
            button.problem(f"a button raises no alarm. Remove it, or {' and '.join(others)}.")
        values = defaults.values | self.values
        is_changed = self.values.get("mute_horn_only") or not self.values.get("lock_in", True)
        if is_changed and "sequence" not in values:
            node = self.nodes["mute_horn_only" if self.values.get("mute_horn_only") else "lock_in"]
            text = 'mute_horn_only and lock_in are options of a sequence. Add sequence = "A".'
            node.report.problem(self.place, text)
        group = self.nodes.get("first_out_group")
        if group and values["first_out_group"] and not values.get("sequence", "").startswith("F"):
            text = "this has no effect: only the sequences F1A to F3M have a first-out."
            group.report.note(group.place, text)


def read_defaults(table: Node) -> Keys:
    keys = _read_options(table)
    for key in ("tag", "button"):
        if node := table.value.get(key):
            table.asked.append(key)
            node.problem(f"a {key} belongs to one point. Put it under that point's [points.N].")
    table.refuse_unknown()
    return keys


def read_point(table: Node, charset: Charset) -> Keys:
    keys = _read_options(table)
    if (tag := table.text("tag")) is not None:
        keys.nodes["tag"] = table.value["tag"]
        keys.values["tag"] = _tag(plain(tag).strip(), table.value["tag"], charset)
    if node := table.get("button"):
        keys.nodes["button"] = node
        for item in listed(node):
            action = str(item.value).strip().lower().replace("first out", "first-out")
            if action in BUTTONS:
                keys.buttons.append(action)
            else:
                node.problem(f"{quoted(item.value)} is not available. {suggest(action, BUTTONS)}")
    table.refuse_unknown()
    return keys


def _read_options(table: Node) -> Keys:
    """`inhibited_by` may name a tag, so it gets its value once all the points are known."""
    found = {
        "contact": table.choice("contact", _CONTACTS, False),
        "relay": table.flag("relay", True),
        "priority": table.choice("priority", PRIORITIES, "medium"),
        "sequence": table.choice("sequence", {name: name for name in SEQUENCES}, "none"),
        "mute_horn_only": table.flag("mute_horn_only"),
        "lock_in": table.flag("lock_in", True),
        "first_out_group": table.number("first_out_group", range(8)),
        "on_delay_ms": table.number("on_delay_ms", DELAYS),
        "off_delay_ms": table.number("off_delay_ms", DELAYS),
        "may_shelve": table.flag("may_shelve"),
        "chatter": table.choice("chatter", {name: name for name in CHATTER}, "ignore"),
        "inhibited_by": None,
    }
    nodes = {key: node for key in found if (node := table.get(key))}
    values = {"normally_closed" if key == "contact" else key: found[key] for key in nodes}
    return Keys(table.place, nodes, values)


def _tag(tag: str, node: Node, charset: Charset) -> bytes:
    if len(tag) > TAG_LENGTH:
        node.problem(
            f"the tag is too long: {quoted(tag)} has {len(tag)} characters, and a tag holds "
            f"{TAG_LENGTH}. Shorten it by {len(tag) - TAG_LENGTH}."
        )
    lacking = charset.lacks(tag)
    for char in lacking[:TAG_LENGTH]:
        node.problem(charset.complaint(char))
    return b"" if lacking else charset.encode(tag[:TAG_LENGTH])
