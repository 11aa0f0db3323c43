"""The VISUAL16X2, whose EEPROM decides its message numbers."""

from tocsin.panels.visual.texts import LINES, WIDTH
from tocsin.panels.visual16x2.panel import NUMBERS, numbers_for
from tocsin.storage.layout import PARTS
from tocsin_host.config import Config, part_of
from tocsin_host.panels.visual import project as visual
from tocsin_host.panels.visual import starter
from tocsin_host.project.characters import Charset
from tocsin_host.project.draft import Form

SECTIONS = visual.SECTIONS
EXAMPLE = starter.EXAMPLE
MESSAGES = starter.MESSAGES
note_gaps = visual.note_gaps


def form(config: Config) -> Form:
    room = {name: numbers_for(size)[-1].stop for name, (size, _) in PARTS.items()}
    part = part_of(config)
    larger = [name for name in room if room[name] > room[part]]
    more = f", or fit a {' or a '.join(larger)}, which has room for more" if larger else ""
    charset = Charset(config["settings"]["charset"])
    return Form(range(room[part]), LINES, WIDTH, charset, more, points=NUMBERS[-1])
