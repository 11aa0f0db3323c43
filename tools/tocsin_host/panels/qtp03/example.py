"""Example bytes for the QTP 03."""

from collections.abc import Iterator

from tocsin_host.panels.qtp03 import client as qtp03
from tocsin_host.sim.panels.example import Example

_MESSAGES = ("BOTTLING LINE 2", "Terminal ready", "Inputs 1 to 3 are", "the keys 1, 2 and 3")


def _demo() -> Iterator[tuple[bytes, bytes]]:
    for number, text in enumerate(_MESSAGES):
        stored = text.ljust(20).encode()
        yield qtp03.store_message(number, stored) + qtp03.read_message(number), stored
    greeting = qtp03.store_presentation(qtp03.POWER_ON, 0, 1)
    # Message 0, and then all four over it if the display has room for them.
    drawing = qtp03.show_messages(0, 1) + b"\x01" + qtp03.show_messages(0, 4)
    yield greeting + drawing + qtp03.read_version(), b"2.0"


EXAMPLE = Example(
    frame=b"\x0cHELLO\x1bV",
    frame_purpose="write a word and ask for the version",
    reply_end=b"2.0",
    demo=_demo,
)
