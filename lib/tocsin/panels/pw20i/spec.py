"""What `tocsin build` needs to know about the PW20i."""

from tocsin.core.interfaces import Config

DISPLAY = "16x2"
PORT_NAME = "rs485"
PORT = {"baud": 9600, "parity": "even", "stop": 1, "address": 31}
ADDRESSES = range(32)

# The first choice of each setting is its default.
SETTINGS = {"serial_number": range(1, 10_000_000)}


def problems(config: Config) -> list[str]:
    """Why this configuration cannot work, if it cannot."""
    return [
        f"--set {name}.parity: a PW20i has no odd parity. Use even or none."
        for name, port in config["ports"].items()
        if port["protocol"] == "panel" and port["parity"] == "odd"
    ]
