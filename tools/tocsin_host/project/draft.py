"""A project while it is being read: each section, sheet or old file adds what it holds."""

import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

from tocsin_host.chips.banks import count_of
from tocsin_host.config import Config
from tocsin_host.project.characters import Charset, plain, twice_encoded
from tocsin_host.project.document import Node, whole_number
from tocsin_host.project.model import SPARE, Project, Registers, Values
from tocsin_host.project.report import Report, quoted

if TYPE_CHECKING:
    from tocsin_host.panels.visual.schedule import Schedule

_MOST_CONTACTS = 128
_HANDLING = 16  # registers in that block, which those of the options follow


@dataclass(frozen=True)
class Text:
    value: str
    place: str


@dataclass(frozen=True)
class Message:
    """As it was written, not yet checked."""

    number: Text
    lines: Sequence[Text]
    wraps: bool = False  # its one text is to be spread over the lines
    keys: Node | None = None  # of its point


@dataclass(frozen=True)
class Form:
    """The messages that a panel holds."""

    numbers: range
    lines: int
    width: int
    charset: Charset
    more_numbers: str = ""  # how to get them
    uncarried: Callable[[str], str | None] = lambda _: None  # why its protocol cannot send a text
    points: range = range(0)  # the alarm numbers that can have options


NO_MESSAGES = Form(range(0), 0, 0, Charset("rom"))


@dataclass
class Draft:
    """Texts are kept as people read them, faulty ones too, so that they can be previewed."""

    path: Path
    report: Report
    config: Config = field(default_factory=dict)
    form: Form = NO_MESSAGES
    encoding: str | None = None
    worksheet: str | None = None
    messages: dict[int, list[str]] = field(default_factory=dict)
    fixed: dict[int, str] = field(default_factory=dict)
    parameters: bytes | None = None
    registers: list[Registers] = field(default_factory=list)
    values: Values = field(default_factory=dict)
    rows: dict[int, Node] = field(default_factory=dict)  # the keys that a sheet gives each point
    watched: dict[int, bool] = field(default_factory=dict)  # instruments' alarms, and their `relay`
    schedule: "Schedule | None" = None
    spare: bytes = b""
    _places: dict[int, str] = field(default_factory=dict)

    @property
    def contacts(self) -> int:
        """How many of the board's inputs are points. A faulty board is taken for the largest."""
        board = self.config["board"]
        count = count_of(board, "inputs") if board else _MOST_CONTACTS
        return min(count, max(self.form.points, default=0))

    def add_message(self, message: Message) -> None:
        """A row that has settings and no text leaves the panel's message alone."""
        form, place = self.form, message.number.place
        number = whole_number(message.number.value)
        label = "the text" if number is None else f"message {number}"
        given = message.lines
        if message.wraps and form.lines > 1:
            given = self._wrapped(given[0], label)
        lines = [self.checked(line, label) for line in given[: form.lines]]
        is_message = any(lines) or not message.keys
        numbers = form.numbers if is_message else form.points
        span = f"from {numbers.start} to {numbers.stop - 1}"
        if number is None:
            typed = message.number.value.strip()
            what = f"{quoted(typed)} is no message number" if typed else "the number is missing"
            self.report.problem(place, f"{what}. Use a whole number {span}.")
        elif number in self.rows or (is_message and number in self._places):
            other = self._places.get(number) or self.rows[number].place
            advice = f"see {other}. Remove one, or give it another number."
            self.report.problem(place, f"message {number} is given twice: {advice}")
        elif number not in numbers:
            advice = f"Use a number {span}{form.more_numbers}."
            self.report.problem(place, f"message {number} is out of range. {advice}")
        else:
            if is_message:
                self._places[number] = place
                self.messages[number] = lines + [""] * (form.lines - len(lines))
            if message.keys:
                self.rows[number] = message.keys
        if extra := [line for line in given[form.lines :] if plain(line.value)]:
            advice = f"this panel's have {form.lines}. Remove {quoted(extra[0].value)}."
            self.report.problem(extra[0].place, f"{label} has too many lines: {advice}")

    def _wrapped(self, text: Text, label: str) -> list[Text]:
        """It is broken at spaces, and where the cell has a line break."""
        form, whole = self.form, plain(text.value)
        if twice_encoded(text.value) or (len(whole) <= form.width and "\n" not in whole):
            return [text]
        wrapper = textwrap.TextWrapper(form.width, break_long_words=False, break_on_hyphens=False)
        parts = (" ".join(part.split()) for part in whole.split("\n"))
        lines = [line for part in parts for line in wrapper.wrap(part) or [""]]
        long = next((row for row, it in enumerate(lines) if len(it) > form.width), len(lines))
        if long < len(lines) or len(lines) > form.lines:
            shown = [line[: form.width] for line in lines[: min(long + 1, form.lines)]]
            lost = " ".join(lines)[len(" ".join(shown)) :].strip()
            self.report.problem(
                text.place,
                f"{label} is too long for {form.lines} lines of {form.width} characters, broken at "
                f"spaces. It shows {' / '.join(map(quoted, shown))}, and {quoted(lost)} is cut "
                "off. Shorten it.",
            )
            lines = shown
        return [Text(line, text.place) for line in lines]

    def checked(self, line: Text, label: str = "the text") -> str:
        form, text = self.form, plain(line.value)
        if garbled := twice_encoded(line.value) or twice_encoded(text):
            found, meant = map(quoted, garbled)
            self.report.problem(
                line.place,
                f"{label} was encoded twice: {found} is {meant} in UTF-8, read in another "
                "encoding. Type it again, and save the file as UTF-8.",
            )
            return text
        if len(text) > form.width:
            self.report.problem(
                line.place,
                f"{label} is too long: {quoted(text)} has {len(text)} characters, and a line holds "
                f"{form.width}. Shorten it by {len(text) - form.width}.",
            )
        for char in form.charset.lacks(text)[: form.width]:
            self.report.problem(line.place, form.charset.complaint(char))
        if reason := form.uncarried(text):
            advice = "`tocsin apply` needs --modbus for this text."
            self.report.note(line.place, f"{reason} {advice}")
        return text

    def project(self) -> Project:
        """Only for a draft without problems."""
        encode = self.form.charset.encode
        messages = {n: tuple(map(encode, lines)) for n, lines in sorted(self.messages.items())}
        fixed = {line: encode(text) for line, text in self.fixed.items()}
        registers = tuple(self.registers)
        config = self.config | self._fallback()
        stored = (messages, fixed, self.parameters, registers, self.values)
        return Project(config, *stored, self.schedule, self.spare)

    def _fallback(self) -> Config:
        """What a VISUAL panel goes by if its EEPROM is out of use at power-on."""
        handling = [it for it in self.registers if it.block in ("handling", "options")]
        fallback: Config = {"parameters": list(self.parameters)} if self.parameters else {}
        if handling:
            shared, *inputs = (list(it.values) for it in handling)
            fallback["handling"] = shared + [0] * (_HANDLING - len(shared)) + [*chain(*inputs)]
        if self.schedule:
            fallback["schedule"] = SPARE
        return {"fallback": fallback} if fallback else {}
