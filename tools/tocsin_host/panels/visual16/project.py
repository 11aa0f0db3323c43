"""The VISUAL16, whose commands cannot carry every text."""

from itertools import accumulate

from tocsin.panels.visual.texts import LINES, WIDTH
from tocsin_host.config import Config
from tocsin_host.panels.visual import project as visual
from tocsin_host.panels.visual import starter
from tocsin_host.project.characters import Charset
from tocsin_host.project.draft import Form

SECTIONS = visual.SECTIONS
EXAMPLE = starter.EXAMPLE
MESSAGES = starter.MESSAGES
note_gaps = visual.note_gaps


def form(config: Config) -> Form:
    charset = Charset(config["settings"]["charset"])
    return Form(range(1, 17), LINES, WIDTH, charset, uncarried=_uncarried, points=range(1, 17))


def _uncarried(text: str) -> str | None:
    if "$" in text:
        return 'a VISUAL16 takes "$" for the start of a command.'
    depths = [0, *accumulate((char == "(") - (char == ")") for char in text)]
    if depths[-1] or min(depths) < 0:
        return "a VISUAL16 takes parentheses only in pairs."
    return None
