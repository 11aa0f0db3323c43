"""Where a schedule's lines go in the EEPROM, and the registers that put them there."""

import struct
from collections.abc import Collection
from itertools import groupby

from tocsin.alarms.schedule import LINE
from tocsin.panels.visual.scheduled import END_ROOM, END_ROOM_FROM
from tocsin.panels.visual.texts import FIXED, LINES, line_of
from tocsin.storage.layout import PARTS
from tocsin_host.config import Config, part_of
from tocsin_host.panels.visual.schedule import Lines
from tocsin_host.project.model import Registers

NO_SCHEDULE = Registers("schedule", 0, (0, 0, 0, 0), "the removal of any alarm schedule")

_WORDS = LINE // 2
_LINES_PER_REQUEST = 15


def has_own_table(config: Config) -> bool:
    return bool(config["panel"] == "visual16" and PARTS[part_of(config)][0] >= END_ROOM_FROM)


def free_runs(config: Config, messages: range, used: Collection[int]) -> list[range]:
    """The runs of lines that a schedule may take, lowest first."""
    if has_own_table(config):
        return [range(FIXED, END_ROOM)]
    groups = groupby(range(messages.stop), used.__contains__)
    runs = [list(numbers) for is_used, numbers in groups if not is_used]
    return [range(line_of(run[0], 0), line_of(run[-1] + 1, 0)) for run in runs]


def first_line(config: Config, runs: list[range], count: int) -> int | None:
    """As high as it can be among the messages, since people number theirs upwards."""
    fitting = [run for run in runs if len(run) >= count]
    if not fitting:
        return None
    return FIXED if has_own_table(config) else fitting[-1].stop - whole_messages(count) * LINES


def whole_messages(count: int) -> int:
    return -(-count // LINES)


def schedule_registers(lines: Lines, first: int) -> list[Registers]:
    """The heading comes last, since it puts the lines in force."""
    words = struct.unpack(f">{lines.count * _WORDS}H", lines.options + lines.tags)
    size = _LINES_PER_REQUEST * _WORDS
    registers = [
        Registers("lines", first * _WORDS + at, words[at : at + size], "the alarm schedule")
        for at in range(0, len(words), size)
    ]
    heading = lines.heading(first)
    return [*registers, Registers("schedule", 0, heading, "the alarm schedule's heading")]
