"""An original panel's programming file, once it has been read."""

from dataclasses import dataclass, field
from typing import Protocol, cast

from tocsin.panels.visual.texts import LINES
from tocsin_host.config.panels import panel_module
from tocsin_host.project.draft import Message, Text
from tocsin_host.project.report import Report

PANEL = "visual16"  # the only one whose maker had such files


@dataclass
class Programme:
    """What a panel in its factory state holds once it has taken the file."""

    texts: dict[tuple[int, int], Text] = field(default_factory=dict)  # by number and row
    parameters: bytearray | None = None

    def fixed(self) -> dict[int, Text]:
        return {row: text for (number, row), text in self.texts.items() if not number}

    def messages(self) -> list[Message]:
        places = {number: text.place for (number, _), text in self.texts.items() if number}
        return [
            Message(
                Text(str(number), place),
                [self.texts.get((number, row + 1), Text("", place)) for row in range(LINES)],
            )
            for number, place in places.items()
        ]


class Reader(Protocol):
    def has_commands(self, text: str) -> bool: ...
    def read_programme(
        self, data: bytes, name: str, report: Report, encoding: str | None, charset: str | None
    ) -> Programme: ...


def programme_reader() -> Reader:
    return cast("Reader", panel_module(PANEL, "programming"))
