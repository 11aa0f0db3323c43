"""What a project may say about each panel: one module for each, named as the panel.

A panel without a module has only its board, settings and ports.
"""

from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.util import find_spec
from typing import Protocol, cast

from tocsin_host.config import Config
from tocsin_host.project.document import Node
from tocsin_host.project.draft import Draft, Form

Section = Callable[[Node, Draft], None]  # takes its keys from the top of the file


class Contents(Protocol):
    SECTIONS: Sequence[Section]
    EXAMPLE: str  # those sections, as `tocsin init` writes them
    MESSAGES: dict[int, list[str]]  # and its messages

    def form(self, config: Config) -> Form: ...


def contents_of(panel: str) -> Contents | None:
    name = f"{__name__}.{panel}"
    return cast("Contents", import_module(name)) if find_spec(name) else None
