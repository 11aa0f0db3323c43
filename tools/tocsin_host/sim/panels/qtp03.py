"""Example bytes for the QTP 03."""

from collections.abc import Iterator

from tocsin_host.sim.panels.example import Example

_MESSAGES = ("BOTTLING LINE 2", "Terminal ready", "Inputs 1 to 3 are", "the keys 1, 2 and 3")


def _demo() -> Iterator[tuple[bytes, bytes]]:
    for number, text in enumerate(_MESSAGES):
        stored = text.ljust(20).encode()
        yield b"\x1b!C%c%s\x1b!E%c" % (number, stored, number), stored
    greeting = b"\x1b\x96\x08\x00\x01\x00\x00\x00"  # message 0, at power-on
    # Message 0, and then all four over it if the display has room for them.
    yield greeting + b"\x1b!D\x00\x01\x01\x1b!D\x00\x04\x1bV", b"2.0"


EXAMPLE = Example(
    frame=b"\x0cHELLO\x1bV",
    frame_purpose="write a word and ask for the version",
    reply_end=b"2.0",
    demo=_demo,
)
