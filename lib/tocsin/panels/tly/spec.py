"""What `tocsin build` needs to know about the TLY."""

from tocsin.core.interfaces import Config

DISPLAY = "16x2"
PORT_NAME = "rs485"
PORT = {"baud": 9600, "parity": "none", "stop": 1, "address": 1}
ADDRESSES = range(1, 256)

# The first choice of each setting is its default.
SETTINGS = {"model": ("tly35", "tly25", "tly26", "tly28", "tly29")}


def problems(config: Config) -> list[str]:
    """Why this configuration cannot work, if it cannot."""
    return []
