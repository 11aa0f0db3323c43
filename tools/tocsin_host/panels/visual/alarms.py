"""Joins `[alarms]`, the points and the outputs into what a VISUAL panel stores.

The parameters are one record, the alarm handling is one whole, and so is the schedule. A project
that gives any part of one also gives the factory value of the rest, and one that gives none leaves
it alone. A schedule sets all three.
"""

from tocsin.io.inputs import INPUTS
from tocsin.panels.visual import parameters
from tocsin.panels.visual.texts import LINES
from tocsin_host.config import part_of
from tocsin_host.panels.visual import records, room
from tocsin_host.panels.visual.outputs import read_outputs
from tocsin_host.panels.visual.points import Points
from tocsin_host.panels.visual.schedule import ORDERS, Lines, Point, Schedule, encode
from tocsin_host.project.document import Node
from tocsin_host.project.draft import Draft

VIEWS = {"first event": parameters.FIRST_EVENT, "sequence": parameters.SEQUENCE}
LIST = "list"

_PARAMETER_KEYS = {"show", "memory", "contact", "relay"}
_SCHEDULE_KEYS = {"tag", "priority", "inhibited_by", "auto_silence_s", "resound_minutes", "order"}
_SCHEDULE_SECTIONS = {"defaults", "points", "outputs"}
_INPUTS = range(1, 1 + INPUTS)


class Alarms:
    """Reads `[alarms]` at once. Call `finish` when the points are known."""

    def __init__(self, root: Node, draft: Draft) -> None:
        table = root.table("alarms")
        self._root = root
        self._draft = draft
        self._keys = set(table.value)
        self._mode = parameters.MODES.index(draft.config["settings"]["mode"])
        self._show = table.choice("show", {name: name for name in (*VIEWS, LIST)}, "")
        self._memory = table.flag("memory", True)
        self._overview = table.flag("overview")
        self._shared = [
            table.number("shelve_minutes", range(1, 1441)),
            table.number("chatter_count", range(2, 256)),
            table.number("chatter_seconds", range(1, 3601)),
            int(self._overview),
            int(table.flag("ringback_on_relay")),
        ]
        self._auto_silence_s = table.number("auto_silence_s", range(0x10000))
        self._resound_minutes = table.number("resound_minutes", range(1441))
        self._order = table.choice("order", {name: name for name in ORDERS}, ORDERS[0])
        table.refuse_unknown()
        if self._show == LIST and self._overview:
            text = "overview = true wins, so the panel starts with the overview."
            draft.report.note(table.value["show"].place, text)

    def finish(self, points: Points) -> None:
        draft = self._draft
        schedule = Schedule(
            points.defaults,
            points.scheduled(),
            read_outputs(self._root.table("outputs"), points, draft),
            self._auto_silence_s,
            self._resound_minutes,
            self._order,
            self._show not in VIEWS and not self._overview,
        )
        keys = self._keys | points.keys()
        needed = self._needs_schedule(schedule, points)
        is_new = needed or bool(
            keys & _SCHEDULE_KEYS or self._root.value.keys() & _SCHEDULE_SECTIONS or draft.rows
        )
        inputs = [(schedule if is_new else points).point(number) for number in _INPUTS]
        names_mode = "mode" in self._root.table("settings").value
        if is_new or keys & _PARAMETER_KEYS or self._mode or names_mode:
            view = VIEWS.get(self._show, parameters.FIRST_EVENT)
            memory = parameters.WITH_MEMORY if self._memory else parameters.WITHOUT_MEMORY
            draft.parameters = bytes([self._mode, view, memory, *map(records.input_type, inputs)])
        if is_new or keys - _PARAMETER_KEYS:
            shared = [*self._shared, *points.buttons.values()]
            draft.registers += records.handling_registers(shared, inputs)
            if not (is_new and self._store(schedule, needed)):
                draft.registers.append(room.NO_SCHEDULE)
        has_options = any(map(records.input_type, inputs)) or keys - _PARAMETER_KEYS
        if self._mode and has_options and not draft.schedule:
            text = 'contacts, sequences, delays and buttons apply only with mode = "onoff".'
            draft.report.note(str(draft.path), text)

    def _needs_schedule(self, schedule: Schedule, points: Points) -> bool:
        """Whether the project says anything that the parameters and the handling cannot hold."""
        draft = self._draft
        if schedule.outputs or self._show == LIST or self._order != ORDERS[0]:
            return True
        if self._auto_silence_s or self._resound_minutes:
            return True
        if any(number not in _INPUTS and keys.nodes for number, keys in points.given.items()):
            return True
        others = {*draft.messages, *draft.watched, *points.contacts}.difference(_INPUTS)
        if others and schedule.defaults != Point():
            return True
        for number in _INPUTS:
            point = points.point(number)
            if point.tag or point.priority != "medium" or point.inhibited_by is not None:
                return True
            if max(point.on_delay_ms, point.off_delay_ms) > records.LONGEST_DELAY_MS:
                return True
            typed = Point(normally_closed=point.normally_closed, relay=point.relay)
            if number in draft.watched and point != typed and not self._mode:
                return True  # those records apply only to the contact
        return False

    def _store(self, schedule: Schedule, needed: bool) -> bool:
        """False if the EEPROM has no room for it."""
        draft = self._draft
        lines = encode(schedule)
        used = {*draft.messages, *draft.watched, *schedule.points, *range(1, 1 + draft.contacts)}
        used |= {it.inhibited_by for it in schedule.points.values() if it.inhibited_by is not None}
        runs = room.free_runs(draft.config, draft.form.numbers, used)
        first = room.first_line(draft.config, runs, lines.count)
        if first is not None:
            draft.schedule, draft.spare = schedule, lines.spare()
            draft.registers += room.schedule_registers(lines, first)
        elif needed:
            draft.report.problem(str(draft.path), self._no_room(lines, runs))
        else:
            draft.report.note(
                str(draft.path),
                f"the {part_of(draft.config)} has no room for an alarm schedule, and the project "
                "works without one: its options apply to contacts 1 to 16, and there is no list.",
            )
        return first is not None

    def _no_room(self, lines: Lines, runs: list[range]) -> str:
        config, most = self._draft.config, max(map(len, runs), default=0)
        part = part_of(config)
        ways = ["remove tags or outputs, each of which takes a line or more"]
        where = "the panel has room for"
        if not room.has_own_table(config):
            where = f"the longest run of unused messages, of {LINES} lines each, has"
            count = room.whole_messages(lines.count)
            if count < len(self._draft.form.numbers) - self._draft.contacts:
                ways.insert(0, f"renumber, so that {count} message numbers in a row are unused")
            if part != "24c512":
                ways.insert(0, 'fit a 24c512, and set eeprom = "24c512" under [settings]')
        return (
            f"the alarm schedule does not fit the EEPROM, a {part}: it takes {lines.count} lines, "
            f"and {where} {most}. To make it fit, {'; or '.join(ways)}."
        )
