"""TOML within limits, for projects and board files.

`tomllib` has none: its time and memory grow with the square of a key's dots, and deep brackets or a
long number end in errors that are not its own. So a text is skimmed before it is parsed.
"""

import re
import tomllib
from typing import Any

_MOST_ITEMS = 20_000  # keys and values; 512 full messages are 3,100
_DEEPEST = 16
_LONGEST_WORD = 100

_TOKEN = re.compile(
    r"""(?P<text>"{3}(?:[^"\\]++|\\.|"(?!""))*+"{0,5}|'{3}(?:[^']++|'(?!''))*+'{0,5}"""
    r"""|"(?:[^"\\\n]++|\\[^\n])*+"?|'[^'\n]*+'?)"""
    r"|(?P<word>[\w-]++)|(?P<open>[\[{])|(?P<close>[\]}])|(?P<dot>\.)|(?P<end>\n\s*+)|[=,]|#[^\n]*+",
    re.DOTALL,
)


class LimitError(Exception):
    """Its text names the limit, and can follow a place and a colon."""


class Parser:
    """For one file, which may be parsed in several pieces."""

    def __init__(self) -> None:
        self._items = 0

    def loads(self, text: str) -> dict[str, Any]:
        """Raises `LimitError` or `tomllib.TOMLDecodeError`."""
        depth = dots = 0
        for token in _TOKEN.finditer(text):
            kind = token.lastgroup
            depth += (kind == "open") - (kind == "close")
            dots = dots + (kind == "dot") if kind in ("dot", "word", "text") else 0
            self._items += kind in ("word", "text", "open")
            if self._items > _MOST_ITEMS:
                raise LimitError(f"there are too many keys and values: the limit is {_MOST_ITEMS}.")
            if depth > _DEEPEST:
                raise LimitError(f"brackets are nested too deeply: the limit is {_DEEPEST}.")
            if dots > _DEEPEST:
                raise LimitError(f"a key has too many dots: the limit is {_DEEPEST}.")
            if kind == "word" and len(token[0]) > _LONGEST_WORD:
                raise LimitError(
                    f"a key or a number is too long: the limit is {_LONGEST_WORD} characters."
                )
        return tomllib.loads(text)


def first_statement(text: str) -> str:
    """Up to the first line end that is outside all brackets and quotes."""
    depth = 0
    for token in _TOKEN.finditer(text):
        depth += (token.lastgroup == "open") - (token.lastgroup == "close")
        if token.lastgroup == "end" and depth <= 0:
            return text[: token.start()]
    return text
