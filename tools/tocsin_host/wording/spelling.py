"""Tells a misspelt choice from a different thing with a similar name.

People follow a hint without checking it, so it must never change what they meant. Likeness is not
enough: f32 is no u32, F4A no F1A, and on_delay_s no on_delay_ms. In a number or a short code every
character carries meaning. Only a word has letters to spare.
"""

import re
from collections.abc import Sequence
from itertools import zip_longest

_LONGEST = 100  # characters; no choice comes near it
_SHORTEST_SWAPPED = 3  # letters of a word that is still plain with two of them swapped,
_SHORTEST_MISTYPED = 5  # or with one wrong, missing or added
_SHORTEST_START = 4


def meant(given: str, choices: Sequence[str]) -> str | None:
    """The one choice that `given` can stand for. None if there is none, or more than one."""
    if len(given) > _LONGEST:
        return None
    typed = _parts(given)
    known = {choice: _parts(choice) for choice in choices}
    found = [choice for choice, parts in known.items() if _is_same(typed, parts)] or [
        choice
        for choice, parts in known.items()
        if _has_slip(typed, parts) or _starts(typed, parts)
    ]
    return found[0] if len(found) == 1 else None


def _parts(text: str) -> list[str]:
    """Its sign, numbers and words."""
    return re.findall(r"^-|\d+|[^\W\d_]+", text.strip().lower())


def _numbers(parts: list[str]) -> list[str]:
    return [part for part in parts if part.isdigit()]


def _is_same(typed: list[str], choice: list[str]) -> bool:
    return "".join(typed) == "".join(choice) and _numbers(typed) == _numbers(choice)


def _starts(typed: list[str], choice: list[str]) -> bool:
    """Whether it is the choice less its last parts, as pw20 is for pw20i."""
    return len("".join(typed)) >= _SHORTEST_START and choice[: len(typed)] == typed


def _has_slip(typed: list[str], choice: list[str]) -> bool:
    differing = [pair for pair in zip(typed, choice) if pair[0] != pair[1]]
    if len(typed) != len(choice) or len(differing) != 1:
        return False
    [(wrong, word)] = differing
    if not (wrong + word).isalpha():
        return False
    at = next(at for at, pair in enumerate(zip_longest(wrong, word)) if pair[0] != pair[1])
    one, other = wrong[at:], word[at:]
    if one == other[1::-1] + other[2:]:
        return len(word) >= _SHORTEST_SWAPPED
    is_one_letter = one[1:] in (other, other[1:]) or one == other[1:]
    return is_one_letter and len(word) >= _SHORTEST_MISTYPED
