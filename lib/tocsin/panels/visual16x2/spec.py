"""What `tocsin build` needs to know about the VISUAL16X2."""

DISPLAY = "16x2"
PORT = {"baud": 9600, "parity": "none", "stop": 1, "address": 1}
ADDRESSES = range(1000)

# The first choice of each setting is its default.
SETTINGS = {
    "language": ("it", "en"),
    "charset": ("rom", "latin1"),
    "mode": ("onoff", "bcd", "binary"),
}


def problems(config: dict) -> list[str]:
    """Why this configuration cannot work, if it cannot."""
    return []
