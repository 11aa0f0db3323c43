"""Mistakes that the user can put right, and the wording that they share."""

from collections.abc import Iterable
from difflib import get_close_matches

import click


class UserError(click.ClickException):
    """One or more problems. The command line prints them all, without a traceback."""

    def __init__(self, *problems: str) -> None:
        self.problems = list(problems)
        if len(problems) == 1:
            super().__init__(problems[0])
        else:
            super().__init__("\n  ".join([f"{len(problems)} problems", *problems]))


def one_of(choices: Iterable[object]) -> str:
    """The choices as prose: "a, b or c"."""
    *others, last = map(str, choices)
    return f"{', '.join(others)} or {last}" if others else last


def suggest(given: object, choices: Iterable[object]) -> str:
    """What to write in place of `given`: the nearest choice if one is near, and all of them."""
    names = [str(choice) for choice in choices]
    near = get_close_matches(str(given).lower(), names, n=1)
    if near and len(names) > 1:
        return f"Did you mean {near[0]}? Use {one_of(names)}."
    return f"Use {one_of(names)}."
