"""The points of a project: `[defaults]`, `[inputs.N]`, `[points.N]` and the columns of a sheet."""

from collections.abc import Iterator
from dataclasses import replace

from tocsin.io.inputs import INPUTS
from tocsin_host.panels.visual.keys import BUTTONS, Keys, read_defaults, read_point
from tocsin_host.panels.visual.schedule import Point
from tocsin_host.project.characters import plain
from tocsin_host.project.document import Node, whole_number
from tocsin_host.project.draft import Draft
from tocsin_host.project.report import quoted

MOST_POINTS = 256


class Points:
    """Reads the sections at once. Call `finish` when the sheet has been read too."""

    def __init__(self, root: Node, draft: Draft) -> None:
        self.given: dict[int, Keys] = {}
        self.defaults = Point()
        self.named: dict[int, Point] = {}
        self.buttons = dict.fromkeys(BUTTONS, 0)  # the contact, or 0, for each action
        self.numbers = draft.form.points
        self.contacts = range(1, 1 + draft.contacts)
        self._draft = draft
        self._tagged: dict[str, list[int]] = {}
        self._default_keys = read_defaults(root.table("defaults"))
        inputs = range(1, 1 + max(INPUTS, draft.contacts))
        tables: dict[int, Node] = {}
        for name, numbers in (("input", inputs), ("point", self.numbers)):
            self._collect(root.table(f"{name}s"), name, numbers, tables)
        for number, table in sorted(tables.items()):
            self.given[number] = read_point(table, draft.form.charset)

    def finish(self) -> None:
        draft, defaults = self._draft, self._default_keys
        for number, row in draft.rows.items():
            keys = read_point(row, draft.form.charset)
            self.given.setdefault(number, Keys(keys.place)).add(keys)
        self.given = dict(sorted(self.given.items()))
        for number, keys in self.given.items():
            if (node := keys.nodes.get("tag")) and (tag := _folded(node)):
                self._tagged.setdefault(tag, []).append(number)
        for keys in (defaults, *self.given.values()):
            if node := keys.nodes.get("inhibited_by"):
                keys.values["inhibited_by"] = self._inhibitor(node)
        self.defaults = defaults.over(Point())
        for number, keys in self.given.items():
            keys.check(defaults)
            self._take_buttons(number, keys)
            self.named[number] = keys.over(self.defaults)
        by = self.defaults.inhibited_by
        if by is not None and "inhibited_by" not in self.given.get(by, Keys("")).nodes:
            self.named[by] = replace(self.point(by), inhibited_by=None)
        self._check_inhibits()
        self._check_count()
        self._note_shared_tags()

    def point(self, number: int) -> Point:
        return self.named.get(number, self.defaults)

    def keys(self) -> set[str]:
        """Every key that any point has."""
        return {key for it in (self._default_keys, *self.given.values()) for key in it.nodes}

    def scheduled(self) -> dict[int, Point]:
        """The named points as a schedule has them."""
        named = dict(self.named)
        for number in filter(None, self.buttons.values()):
            point = named[number]
            named[number] = Point(tag=point.tag, normally_closed=point.normally_closed)
        for number in range(self.contacts.stop, 1 + INPUTS):
            if self.point(number).normally_closed:  # the panel reads a missing input as open
                named[number] = replace(self.point(number), normally_closed=False)
        for number, has_relay in self._draft.watched.items():
            if not has_relay:
                named[number] = replace(named.get(number, self.defaults), relay=False)
        return dict(sorted(named.items()))

    def find(self, node: Node, advice: str = "") -> int | None:
        """The point that a number or a tag stands for."""
        if isinstance(node.value, dict | list):
            node.problem("give a point's number, or its tag in quotes.")
            return None
        found = self._tagged.get(_folded(node), [])
        if (number := whole_number(node.value)) is not None and number in self.numbers:
            if found and number not in found:
                text = f"this is taken for point {number}, not for the tag of point {found[0]}."
                node.report.note(node.place, text)
            return number
        if len(found) == 1:
            return found[0]
        if found:
            owners = f"points {found[0]} and {found[1]} both have"
            node.problem(f"{owners} the tag {quoted(node.value)}. Give the number of one.")
        else:
            span = f"{self.numbers[0]} to {self.numbers[-1]}"
            advice = f"Use a number from {span}{advice}, or a point's tag."
            node.problem(f"there is no point {quoted(node.value)}. {advice}")
        return None

    def _collect(self, section: Node, name: str, numbers: range, tables: dict[int, Node]) -> None:
        for key, node in section.items():
            number = whole_number(key)
            if number is None or number not in numbers:
                advice = f"Use [{name}s.{numbers[0]}] to [{name}s.{numbers[-1]}]"
                if number in self.numbers:
                    advice += f", or [points.{number}] if a host or an instrument raises it"
                node.problem(f"there is no {name} {quoted(key)}. {advice}.")
            elif number in tables:
                advice = f"see {tables[number].place}. Remove one."
                node.problem(f"{name} {number} is given twice: {advice}")
            elif node.is_table():
                tables[number] = node

    def _inhibitor(self, node: Node) -> int | None:
        if isinstance(node.value, list):
            node.problem("a point is inhibited by one other. Give that one's number.")
            return None
        return None if str(node.value).strip().lower() == "none" else self.find(node)

    def _take_buttons(self, number: int, keys: Keys) -> None:
        if not (node := keys.nodes.get("button")):
            return
        last = max(INPUTS, len(self.contacts))
        if not 1 <= number <= last:
            node.problem(f"a button needs a contact. Use one from 1 to {len(self.contacts)}.")
        elif number in self._draft.watched:
            node.problem(f"an instrument raises alarm {number}. Give the button another contact.")
        for action in keys.buttons:
            if other := self.buttons[action]:
                node.problem(f"input {other} is the {action} button already. Keep one.")
            else:
                self.buttons[action] = number

    def _check_count(self) -> None:
        """A long sheet may spell out the defaults in every row, and those are no options."""
        if len(self.given) <= MOST_POINTS:
            return
        for number, row in self._draft.rows.items():
            keys = self.given[number]
            is_only_a_row = keys.nodes.keys() == row.value.keys()
            if is_only_a_row and not keys.buttons and self.named[number] == self.defaults:
                del self.named[number]
        count = len(self.named.keys() & self.given.keys())
        if count > MOST_POINTS:
            self._draft.report.problem(
                str(self._draft.path),
                f"{count} points have options, and a panel takes {MOST_POINTS}. Remove those of "
                f"{count - MOST_POINTS}. What most points share can go under [defaults].",
            )

    def _note_shared_tags(self) -> None:
        for first, *others in self._tagged.values():
            for node in (self.given[number].nodes["tag"] for number in others):
                text = f"point {first} has the tag {quoted(node.value)} too. Check both tags."
                node.report.note(node.place, text)

    def _check_inhibits(self) -> None:
        for keys in (self._default_keys, *self.given.values()):
            by = keys.values.get("inhibited_by")
            if by and by in self.buttons.values():
                text = f"point {by} is a button, which is never abnormal. Name another point."
                keys.nodes["inhibited_by"].problem(text)
        for circle in self._circles():
            nodes = (self.given.get(it, self._default_keys).nodes for it in circle)
            chain = ", which is inhibited by ".join(map(str, [*circle[1:], circle[0]]))
            next(it["inhibited_by"] for it in nodes if "inhibited_by" in it).problem(
                f"the inhibits form a circle: point {circle[0]} is inhibited by {chain}. "
                "No alarm in it could be trusted. Remove one inhibited_by."
            )

    def _circles(self) -> Iterator[list[int]]:
        seen: set[int] = set()
        for start in self.named:
            path: list[int] = []
            number: int | None = start
            while number is not None and number not in seen:
                seen.add(number)
                path.append(number)
                number = self.point(number).inhibited_by
            if number in path:
                yield path[path.index(number) :]


def _folded(tag: Node) -> str:
    return plain(str(tag.value)).strip().casefold()
