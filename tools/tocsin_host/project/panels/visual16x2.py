"""The VISUAL16X2, whose input mode decides its message numbers."""

from tocsin.panels.visual.parameters import MODES
from tocsin.panels.visual.texts import LINES, WIDTH
from tocsin.panels.visual16x2.capacity import NUMBERS
from tocsin_host.config import Config
from tocsin_host.project import visual
from tocsin_host.project.characters import Charset
from tocsin_host.project.draft import Form

SECTIONS = visual.SECTIONS
EXAMPLE = visual.EXAMPLE
MESSAGES = visual.MESSAGES


def form(config: Config) -> Form:
    mode = MODES.index(config["settings"]["mode"])
    larger = [f'"{name}" (0 to {it[-1]})' for name, it in zip(MODES, NUMBERS)][mode + 1 :]
    more = f", or set mode to {' or '.join(larger)}" if larger else ""
    return Form(NUMBERS[mode], LINES, WIDTH, Charset(config["settings"]["charset"]), more)
