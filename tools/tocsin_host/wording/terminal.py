"""Text on its way to a terminal: what came from a file, and commands to paste."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import click


def escaped(text: str) -> str:
    """With control characters spelt out, so that a file cannot work the terminal."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def printable(text: str) -> str:
    """The same for a text of several lines."""
    return "\n".join(map(escaped, text.split("\n")))


def say(text: str, errors: str = "replace") -> None:
    """Print, also on a console whose code page lacks a character. `errors` is as for `encode`."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    click.echo(printable(text).encode(encoding, errors).decode(encoding))


def shell_line(*words: str | Path) -> str:
    """A command that this system's shell splits into these words again."""
    return " ".join(map(_shell_word, words))


def _shell_word(word: str | Path) -> str:
    text = str(word)
    if isinstance(word, Path) and text.startswith("-"):  # it would pass for an option
        text = f"./{text}"
    if sys.platform != "win32":
        return shlex.quote(text)
    text = subprocess.list2cmdline([text])  # which quotes only what has a space
    return text if re.fullmatch(r'".*"|[\w./:=\\-]+', text) else f'"{text}"'
