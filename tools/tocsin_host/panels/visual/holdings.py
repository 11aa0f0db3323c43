"""Reads a VISUAL panel's parameters, texts and schedule from an image of its store."""

import struct
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import groupby
from typing import Any

from tocsin.alarms.schedule import LINE
from tocsin.io.inputs import INPUTS
from tocsin.panels.visual import parameters
from tocsin.panels.visual.parameters import HEADING, MODE, ON_OFF, RECORD_SIZE, TYPES
from tocsin.panels.visual.scheduled import END_ROOM
from tocsin.panels.visual.texts import FIXED, LINES, WIDTH
from tocsin.storage.layout import CRC_SIZE, GOOD
from tocsin_host.backup.image import BLANK, examine, is_foreign, size_of
from tocsin_host.backup.state import open_state
from tocsin_host.chips.banks import count_of
from tocsin_host.config import Config
from tocsin_host.panels.visual import room
from tocsin_host.panels.visual.schedule import Output, Point, Schedule, decode
from tocsin_host.project.characters import Charset
from tocsin_host.project.model import Project
from tocsin_host.rig import VirtualRig

_URGENCY = ("high", "medium", "low", "status")
_SPACE = 0x20


@dataclass(frozen=True)
class _Table:
    address: int
    count: int
    size: int  # of a record

    def records(self, image: bytes, first_byte: int = 0) -> list[bytes]:
        """One that is blank or damaged reads as `first_byte` and then zeros."""
        absent = bytes([first_byte]).ljust(self.size, b"\0")
        step = self.size + CRC_SIZE
        starts = range(self.address, self.address + self.count * step, step)
        return [_record(image[at : at + step], at) or absent for at in starts]


@dataclass(frozen=True)
class _Stored:
    parameters: bytes
    lines: list[bytes]  # of the texts
    schedule: Schedule | None


class Holdings:
    """A `sim.holdings.Holdings`."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self._contacts = count_of(config["board"], "inputs")
        tables = _find_tables(config)
        self._parameters, self._texts, self._handling = (
            next(it for it in tables if it.size == size and it.count >= fewest)
            for size, fewest in ((parameters.SIZE, 1), (WIDTH, FIXED), (RECORD_SIZE, HEADING))
        )
        self._room = self._texts
        if room.has_own_table(config):
            address = size_of(config) - END_ROOM * (LINE + CRC_SIZE)
            self._room = _Table(address, END_ROOM, LINE)

    def closed_at_rest(self, image: bytes, project: Project | None) -> list[int]:
        stored = self._read(image)
        if project and project.parameters:
            stored = replace(stored, parameters=project.parameters)
        if project and (project.schedule or room.NO_SCHEDULE in project.registers):
            stored = replace(stored, schedule=project.schedule)
        if not stored.schedule and self._contacts <= INPUTS:
            return []  # scripts for release 0.1 count on open contacts
        return [it for it in self._contact_numbers(stored) if _is_normally_closed(stored, it)]

    def legends(self, image: bytes) -> dict[str, Any]:
        stored = self._read(image)
        schedule = stored.schedule or Schedule()
        texts = dict(self._messages(stored.lines))
        contacts = self._contact_numbers(stored)
        points = {
            number: {
                "tag": self._spelt(schedule.point(number).tag),
                "text": texts.get(number, ""),
            }
            for number in sorted({*texts, *schedule.points})
        }
        return {
            "points": points,
            "contacts": {
                number: "NC" if _is_normally_closed(stored, number) else "NO" for number in contacts
            },
            "outputs": {
                number: _describe(output, schedule) for number, output in schedule.outputs.items()
            },
            "scheduled": stored.schedule is not None,
        }

    def _read(self, image: bytes) -> _Stored:
        if is_foreign(image, self._config):
            image = b""
        lines = self._texts.records(image)
        first, _, count = struct.unpack_from(">3H", self._handling.records(image)[HEADING])
        place = lines if self._room is self._texts else self._room.records(image)
        schedule = decode(b"".join(place[first : first + count])) if count else None
        mode = parameters.MODES.index(self._config["settings"]["mode"])
        return _Stored(self._parameters.records(image, mode)[0], lines, schedule)

    def _contact_numbers(self, stored: _Stored) -> range:
        """In a code mode, the first 16 inputs are no contacts."""
        return range(1 if stored.parameters[MODE] == ON_OFF else INPUTS + 1, self._contacts + 1)

    def _messages(self, lines: list[bytes]) -> Iterator[tuple[int, str]]:
        for number, start in enumerate(range(FIXED, len(lines), LINES)):
            texts = [line for line in lines[start : start + LINES] if line[0] >= _SPACE]
            if text := self._spelt(b" ".join(texts)):
                yield number, text

    def _spelt(self, codes: bytes) -> str:
        return " ".join(Charset(self._config["settings"]["charset"]).decode(codes).split())


def _find_tables(config: Config) -> list[_Table]:
    """Only the firmware knows where they are, so this asks a twin of the panel."""
    with open_state(None, config) as folder, closing(VirtualRig(folder.flash)) as twin:
        twin.power(True)
        device = twin.device()
        assert device
        return [_Table(it.address, it.count, it.size) for it in device.store.tables]


@lru_cache(maxsize=4096)
def _record(slot: bytes, address: int) -> bytes | None:
    if not slot.strip(BLANK):
        return None
    verdict, record = examine(bytes(address) + slot, address, len(slot))
    return record if verdict == GOOD else None


def _is_normally_closed(stored: _Stored, number: int) -> bool:
    if number <= INPUTS:
        return bool(stored.parameters[TYPES + number - 1] & parameters.NORMALLY_CLOSED)
    return (stored.schedule.point(number) if stored.schedule else Point()).normally_closed


def _describe(output: Output, schedule: Schedule) -> dict[str, Any]:
    priorities = {schedule.point(number).priority for number in output.points}
    return {
        "follows": output.follows,
        "points": _ranges(output.points),
        "priorities": sorted(priorities, key=_URGENCY.index),
        "reflash": output.reflash,
        "fail_safe": output.fail_safe,
    }


def _ranges(numbers: Iterable[int]) -> list[tuple[int, int]]:
    """The first and the last of each run."""
    groups = groupby(enumerate(sorted(numbers)), lambda it: it[1] - it[0])
    runs = [[number for _, number in run] for _, run in groups]
    return [(run[0], run[-1]) for run in runs]
