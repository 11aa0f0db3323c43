"""The settings in the image of a VISUAL panel's store. The places are those of docs/storage.md."""

import struct
from dataclasses import dataclass, replace

from tocsin.alarms.schedule import LINE, POINTS
from tocsin.io.inputs import INPUTS
from tocsin.panels.visual import parameters
from tocsin.panels.visual.parameters import HEADING, RECORD_SIZE
from tocsin.panels.visual.scheduled import END_ROOM
from tocsin.panels.visual.texts import FIXED, line_of
from tocsin.storage import layout
from tocsin_host.backup.file import Backup
from tocsin_host.backup.image import examine, is_foreign, settled
from tocsin_host.backup.texts import VISUAL_TEXTS, message_count
from tocsin_host.config import part_of
from tocsin_host.panels.visual.records import LONGEST_DELAY_MS
from tocsin_host.panels.visual.room import has_own_table
from tocsin_host.panels.visual.schedule import Lines, Point, Schedule, decode

PANELS = ("visual16x2", "visual16")

_LINE_SLOT = LINE + layout.CRC_SIZE
_RECORD_SLOT = RECORD_SIZE + layout.CRC_SIZE


@dataclass(frozen=True)
class Stored:
    parameters: bytes  # empty if they have never been set
    fixed: dict[int, bytes]
    handling: bytes  # its records but for the heading
    schedule: Schedule | None  # as its lines have it
    spare: bytes  # empty unless the schedule is whole
    damaged: list[str]

    @property
    def shared(self) -> tuple[int, ...]:
        """The registers of the block `handling`."""
        return struct.unpack_from("<10H", self.handling)

    def input(self, number: int) -> Point:
        """One of inputs 1 to 16, on which the parameters and the handling have the last word."""
        scheduled = self.schedule.point(number) if self.schedule else Point()
        switches, on, off = struct.unpack_from("<3H", self.handling, RECORD_SIZE + 6 * (number - 1))
        line = struct.pack(">BB6H2x", POINTS, 0, number, switches, 0, 0, on, off)
        point = decode(line).point(number)
        kind = self.parameters[parameters.TYPES + number - 1] if self.parameters else 0
        return replace(
            point,
            tag=scheduled.tag,
            priority=scheduled.priority,
            inhibited_by=scheduled.inhibited_by,
            normally_closed=bool(kind & parameters.NORMALLY_CLOSED),
            relay=not kind & parameters.SILENT,
            on_delay_ms=max(on, scheduled.on_delay_ms) if on == LONGEST_DELAY_MS else on,
            off_delay_ms=max(off, scheduled.off_delay_ms) if off == LONGEST_DELAY_MS else off,
        )

    def in_force(self) -> Schedule:
        """What the panel goes by, also after a change in its menus or without a schedule."""
        schedule = self.schedule or Schedule()
        inputs = {number: self.input(number) for number in range(1, 1 + INPUTS)}
        changed = {number: it for number, it in inputs.items() if it != schedule.point(number)}
        return replace(schedule, points={**schedule.points, **changed})


def read_stored(backup: Backup) -> Stored | None:
    """None for another panel, or another panel's data."""
    config = backup.config
    if config["panel"] not in PANELS or is_foreign(backup.image, config):
        return None
    size, page = layout.PARTS[part_of(config)]
    image = settled(backup.image, part_of(config))
    damaged = []

    def record(address: int, slot: int, what: str) -> bytes:
        verdict, data = examine(image, address, slot)
        if verdict == layout.BAD:
            damaged.append(what)
        return data if verdict == layout.GOOD else b""

    start = layout.tables_start(page)
    chosen = record(start, parameters.SIZE + layout.CRC_SIZE, "the parameters")
    texts = start + VISUAL_TEXTS
    fixed = [record(texts + it * _LINE_SLOT, _LINE_SLOT, "a fixed text") for it in range(FIXED)]
    records = texts + line_of(message_count(config), 0) * _LINE_SLOT
    *handling, last = (
        record(records + it * _RECORD_SLOT, _RECORD_SLOT, "the alarm handling")
        or bytes(RECORD_SIZE)
        for it in range(HEADING + 1)
    )
    first, count, total, _ = heading = struct.unpack_from(">4H", last)
    room = size - END_ROOM * _LINE_SLOT if has_own_table(config) else texts
    data = b"".join(
        record(room + it * _LINE_SLOT, _LINE_SLOT, "the alarm schedule") or bytes(LINE)
        for it in range(first, first + total)
    )
    lines = Lines(data[: count * LINE], data[count * LINE :])
    is_whole = lines.heading(first) == heading
    if not is_whole:
        damaged.append("the alarm schedule")
    return Stored(
        chosen,
        {line: text for line, text in enumerate(fixed) if text},
        b"".join(handling),
        decode(data) if total else None,
        lines.spare() if total and is_whole else b"",
        list(dict.fromkeys(damaged)),
    )
