"""What the two VISUAL panels share: texts and parameters, and their places in the Modbus map."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass

from tocsin.panels.visual.parameters import MEMORY, MODE, TYPES, VIEW
from tocsin.panels.visual.texts import WIDTH, line_of
from tocsin_host.program.plan import Step
from tocsin_host.project.model import Project, Registers

_WORDS = WIDTH // 2


@dataclass(frozen=True)
class Line:
    number: int | None  # of its message, or None for a fixed line
    row: int  # as the commands count: from 1 in a message, and from 0 among the fixed lines
    text: bytes

    @property
    def what(self) -> str:
        if self.number is not None:
            return f"message {self.number}, line {self.row}"
        return f"idle screen, line {self.row}" if self.row else "the counter's line"

    @property
    def stored(self) -> bytes:
        """As the panel keeps it: padded, and with spaces for control codes."""
        return bytes(max(code, ord(" ")) for code in self.text.ljust(WIDTH))

    @property
    def registers(self) -> Registers:
        line = self.row if self.number is None else line_of(self.number, self.row - 1)
        words = struct.unpack(f">{_WORDS}H", self.stored)
        return Registers("texts", line * _WORDS, words, self.what)

    def over_modbus(self, why: str) -> Step:
        return Step(self.what, registers=self.registers, why_modbus=why)


def lines(project: Project) -> Iterator[Line]:
    for row, text in sorted(project.fixed.items()):
        yield Line(None, row, text)
    for number, texts in sorted(project.messages.items()):
        for row, text in enumerate(texts, start=1):
            yield Line(number, row, text)


def letters(record: bytes) -> tuple[str, str, str, str]:
    """The parameters as both protocols spell them: types, mode, view and memory."""
    types = "".join(map(str, record[TYPES:]))
    return types, "OBN"[record[MODE]], "PS"[record[VIEW]], "SN"[record[MEMORY]]


def parameter_step(
    what: str, record: bytes, first: int, end: int, command: bytes, reply: bytes = b""
) -> Step:
    return Step(what, command, reply, Registers("parameters", first, (*record[first:end],), what))
