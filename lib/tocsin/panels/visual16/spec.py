"""What `tocsin build` needs to know about the VISUAL16."""

from tocsin.core.interfaces import Config
from tocsin.panels.visual.parameters import BINARY, MODES

DISPLAY = "16x2"
PORT = {"baud": 2400, "parity": "none", "stop": 1, "address": 1}
ADDRESSES = (1,)  # its commands carry none

# The first choice of each setting is its default.
SETTINGS = {"language": ("it", "en"), "charset": ("rom", "latin1"), "mode": MODES[:BINARY]}


def problems(config: Config) -> list[str]:
    """None: its 16 messages fit every EEPROM."""
    return []
