"""Example commands for the VISUAL16, with the VISUAL16X2's texts."""

from collections.abc import Iterator

from tocsin_host.panels.visual16.client import read_inputs, store_fixed_text, store_text
from tocsin_host.panels.visual16x2.example import example_texts
from tocsin_host.sim.panels.example import Example

_POLL = read_inputs()


def _demo() -> Iterator[tuple[bytes, bytes]]:
    for number, row, text in example_texts():
        yield store_text(number, row, text) if number else store_fixed_text(row, text), b""
    yield _POLL, b"D(" + b"A" * 16 + b")\r"  # shows that the panel has heard them all


EXAMPLE = Example(frame=_POLL, frame_purpose="read the 16 inputs", reply_end=b"\r", demo=_demo)
