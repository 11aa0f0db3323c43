"""What the simulator shows of a VISUAL panel's store: its points, contacts and outputs."""

from dataclasses import replace
from typing import Any

from tocsin.io.inputs import INPUTS
from tocsin.panels.visual import parameters
from tocsin.panels.visual.parameters import MODE, MODES, ON_OFF, TYPES
from tocsin_host.backup import texts
from tocsin_host.backup.file import Backup
from tocsin_host.backup.image import BLANK, is_foreign, size_of
from tocsin_host.chips.banks import count_of
from tocsin_host.config import Config
from tocsin_host.panels.visual import room
from tocsin_host.panels.visual.keys import PRIORITIES
from tocsin_host.panels.visual.records import actions_of
from tocsin_host.panels.visual.schedule import Output, Schedule
from tocsin_host.panels.visual.stored import Stored, read_stored
from tocsin_host.panels.visual.summary import spans
from tocsin_host.project.model import Project


class Holdings:
    """A `sim.holdings.Holdings`."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self._contacts = count_of(config["board"], "inputs")

    def closed_at_rest(self, image: bytes, project: Project | None) -> list[int]:
        _, stored = self._read(image)
        if project and project.parameters:
            stored = replace(stored, parameters=project.parameters)
        if project and (project.schedule or room.NO_SCHEDULE in project.registers):
            stored = replace(stored, schedule=project.schedule)
        if not stored.schedule and self._contacts <= INPUTS:
            return []  # scripts for release 0.1 count on open contacts
        return [it for it in self._contact_numbers(stored) if _is_normally_closed(stored, it)]

    def legends(self, image: bytes) -> dict[str, Any]:
        backup, stored = self._read(image)
        schedule = stored.schedule or Schedule()
        contacts = self._contact_numbers(stored)
        messages, _ = texts.messages(backup, "sim")
        words = {number: " ".join(" ".join(lines).split()) for number, lines in messages.items()}
        for number in contacts:
            if actions := actions_of(number, stored.shared):
                words[number] = f"Button: {', '.join(actions)}"
        decode = texts.charset_of(self._config).decode
        return {
            "points": {
                number: {"tag": decode(schedule.point(number).tag), "text": words.get(number, "")}
                for number in sorted({*filter(words.get, words), *schedule.points})
            },
            "contacts": {
                number: "NC" if _is_normally_closed(stored, number) else "NO" for number in contacts
            },
            "outputs": {
                number: _describe(output, schedule) for number, output in schedule.outputs.items()
            },
            "scheduled": stored.schedule is not None,
        }

    def _read(self, image: bytes) -> tuple[Backup, Stored]:
        """Another panel's data counts as none."""
        own = b"" if is_foreign(image, self._config) else image
        backup = Backup(self._config, own.ljust(size_of(self._config), BLANK), made="")
        stored = read_stored(backup)
        assert stored
        return backup, stored

    def _contact_numbers(self, stored: Stored) -> range:
        """In a code mode, the first 16 inputs are no contacts."""
        configured = MODES.index(self._config["settings"]["mode"])
        mode = stored.parameters[MODE] if stored.parameters else configured
        return range(1 if mode == ON_OFF else INPUTS + 1, self._contacts + 1)


def _is_normally_closed(stored: Stored, number: int) -> bool:
    if number > INPUTS:
        return (stored.schedule or Schedule()).point(number).normally_closed
    kind = stored.parameters[TYPES + number - 1] if stored.parameters else 0
    return bool(kind & parameters.NORMALLY_CLOSED)


def _describe(output: Output, schedule: Schedule) -> dict[str, Any]:
    priorities = {schedule.point(number).priority for number in output.points}
    return {
        "follows": output.follows,
        "points": spans(output.points),
        "priorities": [name for name in PRIORITIES if name in priorities],
        "reflash": output.reflash,
        "fail_safe": output.fail_safe,
    }
