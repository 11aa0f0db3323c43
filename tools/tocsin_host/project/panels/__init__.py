"""What a project may say about each panel: the `project.py` in the panel's folder.

A panel without one has only its board, settings and ports. The module may also have a function
`note_gaps(draft, names_mode)`, which adds notes once the whole file has been read.
"""

from collections.abc import Callable, Sequence
from typing import Protocol, cast

from tocsin_host.config import Config
from tocsin_host.config.panels import find_module
from tocsin_host.project.document import Node
from tocsin_host.project.draft import Draft, Form

Section = Callable[[Node, Draft], None]  # takes its keys from the top of the file


class Contents(Protocol):
    SECTIONS: Sequence[Section]
    EXAMPLE: str  # those sections, as `tocsin init` writes them
    MESSAGES: dict[int, list[str]]  # and its messages

    def form(self, config: Config) -> Form: ...


def contents_of(panel: str) -> Contents | None:
    return cast("Contents | None", find_module(panel, "project"))
