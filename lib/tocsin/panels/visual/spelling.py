"""The parameters as both protocols spell them."""

from tocsin.io.inputs import INPUTS
from tocsin.panels.visual.parameters import TYPES

# For each parameter, the letter of each choice. The last serves all the inputs.
_LETTERS = (b"OBN", b"PS", b"SN", b"0123")


def take_letter(draft: bytearray, parameter: int, letter: int) -> bool:
    """Set a parameter in the draft. False if the letter is none of its choices."""
    letters = _LETTERS[min(parameter, TYPES)]
    for choice in range(len(letters)):
        if letters[choice] == letter:
            draft[parameter] = choice
            return True
    return False


def take_types(draft: bytearray, source: bytearray, at: int) -> bool:
    for index in range(INPUTS):
        if not take_letter(draft, TYPES + index, source[at + index]):
            return False
    return True
