"""What `tocsin build` needs to know about the QTP 03."""

from tocsin.core.interfaces import Config
from tocsin.drivers.i2c_target import target_controller

DISPLAY = "20x4"
PORT = {"baud": 19200, "parity": "none", "stop": 1, "address": 0x40}
ADDRESSES = range(0x08, 0x78)  # on I2C, in 7 bits; the others are reserved

# The first choice of each setting is its default.
SETTINGS = {"last_message": (96, 19), "communication": ("serial", "i2c")}


def problems(config: Config) -> list[str]:
    """Why this configuration cannot work, if it cannot."""
    if config["settings"]["communication"] == "i2c" and target_controller(config["board"]) is None:
        problem = (
            f"--set communication: the board {config['board']['name']} cannot be an I2C target. "
            "That takes an RP2040 or RP2350 whose [serial] tx and rx are the SDA and SCL of a "
            "free I2C controller."
        )
        return [problem]
    return []
