"""Mistakes that the user can put right, and the wording that they share."""

from collections.abc import Iterable

import click

from tocsin_host.wording.spelling import meant
from tocsin_host.wording.terminal import printable

MOST_LISTED = 100  # problems, or notes
_LONGEST_PROBLEM = 2000  # characters


class UserError(click.ClickException):
    """One or more problems. The command line lists them, without a traceback."""

    def __init__(self, *problems: str) -> None:
        self.problems = list(problems)
        listed = [printable(shortened(it, _LONGEST_PROBLEM)) for it in problems[:MOST_LISTED]]
        if len(problems) > 1:
            cut = f", of which the first {MOST_LISTED} follow" if problems[MOST_LISTED:] else ""
            listed.insert(0, f"{len(problems)} problems{cut}")
        super().__init__("\n  ".join(listed))


def shortened(text: str, most: int) -> str:
    """The middle goes, since a problem starts with its place and ends with advice."""
    return text if len(text) <= most else f"{text[: most // 2]}...{text[-most // 2 :]}"


def one_of(choices: Iterable[object]) -> str:
    """The choices as prose: "a, b or c"."""
    *others, last = map(str, choices)
    return f"{', '.join(others)} or {last}" if others else last


def suggest(given: object, choices: Iterable[object]) -> str:
    """What to write in place of `given`: the choice that it misspells, if any, and all of them."""
    names = [str(choice) for choice in choices]
    if len(names) > 1 and (near := meant(str(given), names)):
        return f"Did you mean {near}? Use {one_of(names)}."
    return f"Use {one_of(names)}."
