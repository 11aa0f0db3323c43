"""An alarm schedule as a project means it, and as the lines that a panel stores.

docs/storage.md has the bytes, and `tocsin.alarms.schedule` reads them.
"""

import struct
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import groupby

from tocsin.alarms import outputs
from tocsin.alarms import schedule as stored
from tocsin.alarms.schedule import LINE
from tocsin.core.buffers import crc16

# Each choice is stored as its place here.
SEQUENCES = ("none", "A", "M", "R", "F1A", "F1M", "F2A", "F2M", "F3A", "F3M")
CHATTER = ("ignore", "report", "shelve")
PRIORITIES = ("medium", "high", "low", "status")
ORDERS = ("oldest", "newest", "priority")
FOLLOWS = ("horn", "common", "unacknowledged", "lamp", "repeat", "first out", "healthy")

NUMBERS = range(512)
TAG_LENGTH = LINE - 1

_POINTS_LINE = struct.Struct(">BB6HBB")
_SHARED_LINE = struct.Struct(">Bx4H6x")
_OUTPUT_LINE = struct.Struct(">4B12s")
_HEADING = struct.Struct(">4H")
_LONGEST_RUN = 255  # points; a line of 256 holds the defaults


@dataclass(frozen=True)
class Point:
    """The values of a point that nobody has set are those of the original panel."""

    tag: bytes = b""  # in the display's codes
    normally_closed: bool = False
    relay: bool = True
    priority: str = "medium"
    sequence: str = "none"
    mute_horn_only: bool = False
    lock_in: bool = True
    first_out_group: int = 0
    on_delay_ms: int = 0
    off_delay_ms: int = 0
    may_shelve: bool = False
    chatter: str = "ignore"
    inhibited_by: int | None = None


@dataclass(frozen=True)
class Output:
    follows: str
    points: frozenset[int] = frozenset()
    reflash: bool = False
    fail_safe: bool = False


@dataclass(frozen=True)
class Schedule:
    defaults: Point = Point()  # without a tag
    points: Mapping[int, Point] = field(default_factory=dict)
    outputs: Mapping[int, Output] = field(default_factory=dict)  # by number, from 1
    auto_silence_s: int = 0
    resound_minutes: int = 0
    order: str = "oldest"
    shows_list: bool = True

    def point(self, number: int) -> Point:
        return self.points.get(number, self.defaults)


@dataclass(frozen=True)
class Lines:
    """A schedule's bytes. A panel holds `options` in its heap, and reads `tags` when shown."""

    options: bytes
    tags: bytes

    @property
    def count(self) -> int:
        return len(self.options + self.tags) // LINE

    def heading(self, first: int) -> tuple[int, int, int, int]:
        """The registers of the block `schedule`, for lines that are stored from line `first` on."""
        crc = crc16(self.options, 0, len(self.options), 0)
        return first, len(self.options) // LINE, self.count, crc

    def spare(self) -> bytes:
        return _HEADING.pack(*self.heading(0)) + self.options


def encode(schedule: Schedule) -> Lines:
    order = ORDERS.index(schedule.order)
    shared = (schedule.auto_silence_s, schedule.resound_minutes, order, schedule.shows_list)
    lines = [_SHARED_LINE.pack(stored.SHARED, *shared)]
    for number, output in sorted(schedule.outputs.items()):
        lines += _output_lines(number, output)
    if schedule.defaults != Point():
        lines += [_points_line(first, 256, schedule.defaults, 0) for first in (0, 256)]
    runs = list(_runs(schedule.points))
    tags: list[bytes] = []
    tags_at = len(lines) + len(runs)
    for run in runs:
        point = schedule.points[run[0]]
        lines.append(_points_line(run[0], len(run), point, tags_at + len(tags) if point.tag else 0))
        if point.tag:
            tags += [schedule.points[number].tag.ljust(TAG_LENGTH) for number in run]
    return Lines(b"".join(lines), b"".join(bytes((stored.TAG,)) + tag for tag in tags))


def decode(data: bytes) -> Schedule:
    """From all the lines, tags included. What is no line of a schedule is passed over."""
    lines = [data[at : at + LINE] for at in range(0, len(data), LINE)]
    schedule = Schedule()
    points: dict[int, Point] = {}
    found: dict[int, Output] = {}
    for line in lines:
        if line[0] == stored.SHARED:
            _, silence, resound, order, listed = _SHARED_LINE.unpack(line)
            schedule = replace(schedule, auto_silence_s=silence, resound_minutes=resound)
            schedule = replace(schedule, order=ORDERS[min(order, 2)], shows_list=bool(listed))
        elif line[0] == stored.OUTPUT:
            number, output = _output_of(line)
            known = found.get(number, output).points
            found[number] = replace(output, points=output.points | known)
        elif line[0] == stored.POINTS and line[1] == _LONGEST_RUN:
            schedule = replace(schedule, defaults=next(_points_of(line, lines))[1])
        elif line[0] == stored.POINTS:
            points.update(_points_of(line, lines))
    return replace(schedule, points=points, outputs=found)


def _runs(points: Mapping[int, Point]) -> Iterator[list[int]]:
    """Numbers in a row whose points differ only in the words of their tags."""

    def likeness(entry: tuple[int, int]) -> object:
        place, number = entry
        return number - place, bool(points[number].tag), replace(points[number], tag=b"")

    for _, entries in groupby(enumerate(sorted(points)), likeness):
        run = [number for _, number in entries]
        yield from (run[at : at + _LONGEST_RUN] for at in range(0, len(run), _LONGEST_RUN))


def _points_line(first: int, count: int, point: Point, tags_at: int) -> bytes:
    switches = (
        SEQUENCES.index(point.sequence)
        | point.mute_horn_only << 4
        | (not point.lock_in) << 5
        | point.first_out_group << stored.GROUP_SHIFT
        | point.may_shelve * stored.MAY_SHELVE
        | CHATTER.index(point.chatter) * stored.REPORT_CHATTER
        | PRIORITIES.index(point.priority) << stored.PRIORITY_SHIFT
        | point.normally_closed * stored.NORMALLY_CLOSED
        | (not point.relay) * stored.SILENT
    )
    inhibitor = 0 if point.inhibited_by is None else point.inhibited_by + 1
    on, off = point.on_delay_ms, point.off_delay_ms
    words = (first, switches, inhibitor, tags_at, on & 0xFFFF, off & 0xFFFF)
    return _POINTS_LINE.pack(stored.POINTS, count - 1, *words, on >> 16, off >> 16)


def _points_of(line: bytes, lines: list[bytes]) -> Iterator[tuple[int, Point]]:
    _, more, first, switches, inhibitor, tags_at, on, off, *highs = _POINTS_LINE.unpack(line)
    point = Point(
        normally_closed=bool(switches & stored.NORMALLY_CLOSED),
        relay=not switches & stored.SILENT,
        priority=PRIORITIES[switches >> stored.PRIORITY_SHIFT & 3],
        sequence=SEQUENCES[min(switches & 0xF, len(SEQUENCES) - 1)],
        mute_horn_only=bool(switches >> 4 & 1),
        lock_in=not switches >> 5 & 1,
        first_out_group=switches >> stored.GROUP_SHIFT & 7,
        on_delay_ms=highs[0] << 16 | on,
        off_delay_ms=highs[1] << 16 | off,
        may_shelve=bool(switches & stored.MAY_SHELVE),
        chatter=CHATTER[min(switches // stored.REPORT_CHATTER & 3, 2)],
        inhibited_by=inhibitor - 1 if inhibitor else None,
    )
    for place in range(more + 1):
        tag = b"".join(lines[tags_at + place :][:1]) if tags_at else b""
        is_tag = tag[:1] == bytes((stored.TAG,))
        yield first + place, replace(point, tag=tag[1:].rstrip() if is_tag else b"")


def _output_lines(number: int, output: Output) -> Iterator[bytes]:
    mode = FOLLOWS.index(output.follows)
    mode |= output.reflash * outputs.REFLASH | output.fail_safe * outputs.FAIL_SAFE
    left = sum(1 << point for point in output.points)
    while True:
        lowest = (left & -left).bit_length() - 1
        place = min(max(lowest, 0) // 8, outputs.LAST_PLACE)
        bits = left >> 8 * place & (1 << 96) - 1
        yield _OUTPUT_LINE.pack(stored.OUTPUT, number - 1, mode, place, bits.to_bytes(12, "little"))
        left ^= bits << 8 * place
        if not left:
            return


def _output_of(line: bytes) -> tuple[int, Output]:
    _, index, mode, place, data = _OUTPUT_LINE.unpack(line)
    bits = int.from_bytes(data, "little") << 8 * place
    points = frozenset(number for number in NUMBERS if bits >> number & 1)
    follows = FOLLOWS[min(mode & 7, len(FOLLOWS) - 1)]
    return index + 1, Output(
        follows, points, bool(mode & outputs.REFLASH), bool(mode & outputs.FAIL_SAFE)
    )
