"""What stands in the way of a new alarm schedule on a running panel, and how to go on."""

import struct
from collections.abc import Sequence

from tocsin.alarms.schedule import LINE, OUTPUT, TAG
from tocsin.modbus.frames import BAD_ADDRESS, BAD_VALUE
from tocsin.panels.visual.texts import FIXED, LINES
from tocsin_host.errors import UserError
from tocsin_host.lines.modbus import PanelClient, RefusedError
from tocsin_host.project.model import Registers

_WORDS = LINE // 2
_NO_ROOM = (
    "The panel has no room for the alarm schedule. Its firmware is too old for a schedule, or is "
    "built for a smaller EEPROM than the project names. Use `tocsin flash` with the project."
)


def check_room(registers: Sequence[Registers], panel: PanelClient) -> None:
    """The new lines overwrite the old schedule's, so a refusal halfway would spoil that."""
    try:
        lines = [it for it in registers if it.block == "lines"]
        numbers = sorted({number for it in lines for number in _texts_in(it, panel)})
    except RefusedError as error:
        if error.code != BAD_ADDRESS:
            raise
        raise UserError(f"{_NO_ROOM} Nothing was sent.") from error
    if numbers:
        raise UserError(
            f"The panel has a text for message {', '.join(map(str, numbers))}, where the schedule "
            "is to go. Nothing was sent. Add each to the project, with its text to keep it or as "
            f"{numbers[0]} = [] to blank it, and repeat the command: the schedule keeps clear of "
            "the project's messages."
        )


def has_outputs(panel: PanelClient) -> bool:
    """Whether its schedule works any. Their lines follow the first."""
    lines = _lent(panel)
    return len(lines) > 1 and panel.read("lines", lines[1] * _WORDS, _WORDS)[0] >> 8 == OUTPUT


def explain(error: RefusedError, registers: Registers, panel: PanelClient) -> str:
    refusal = registers.block, error.code
    if refusal == ("schedule", BAD_VALUE):
        return "The panel takes it only once it has all of the schedule."
    if refusal == ("texts", BAD_ADDRESS) and registers.offset // _WORDS in _lent(panel):
        return (
            "The panel keeps its alarm schedule in that message's place. Put the text in the "
            "project that has the schedule, and apply that: the schedule then moves."
        )
    return error.message


def _texts_in(registers: Registers, panel: PanelClient) -> list[int]:
    """The messages that have a text in these lines."""
    words = panel.read("lines", registers.offset, len(registers.values))
    data = struct.pack(f">{len(words)}H", *words)
    lines = enumerate(range(0, len(data), LINE), registers.offset // _WORDS)
    taken = [line for line, at in lines if data[at] > TAG and data[at : at + LINE].strip(b" ")]
    return sorted({(line - FIXED) // LINES for line in taken})


def _lent(panel: PanelClient) -> range:
    try:
        first, _, count, _ = panel.read("schedule", 0, 4)
    except RefusedError:
        return range(0)
    return range(first, first + count)
