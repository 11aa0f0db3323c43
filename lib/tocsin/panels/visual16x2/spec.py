"""What `tocsin build` needs to know about the VISUAL16X2."""

from tocsin.core.interfaces import Config
from tocsin.panels.visual.parameters import MODES
from tocsin.panels.visual16x2.panel import NUMBERS, numbers_for
from tocsin.storage.layout import FLASH_PART, PARTS

DISPLAY = "16x2"
PORT = {"baud": 9600, "parity": "none", "stop": 1, "address": 1}
ADDRESSES = range(1000)

# The first choice of each setting is its default.
SETTINGS = {
    "language": ("it", "en"),
    "charset": ("rom", "latin1"),
    "mode": MODES,
    "reply_delay_ms": range(1001),
}


def problems(config: Config) -> list[str]:
    """Why this configuration cannot work, if it cannot."""
    name = config["settings"]["mode"]
    mode = MODES.index(name)
    part = config["board"].get("eeprom", {}).get("part", FLASH_PART)
    fitting = numbers_for(PARTS[part][0])
    if mode < len(fitting):
        return []
    larger = [other for other, (size, _) in PARTS.items() if mode < len(numbers_for(size))]
    problem = (
        f"--set mode: {name} needs room for {len(NUMBERS[mode])} messages, and a {part} holds "
        f"{len(fitting[-1])}. Fit a {' or a '.join(larger)}."
    )
    return [problem]
