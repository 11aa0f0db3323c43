"""Example frames for the VISUAL16X2."""

import tomllib
from collections.abc import Iterator
from importlib.resources import files

from tocsin_host.panels.visual16x2.client import framed, read_inputs, store_fixed_text, store_text
from tocsin_host.sim.panels.example import Example


def example_texts() -> Iterator[tuple[int, int, str]]:
    """Each line's input, row and text. Input 0 has the counter's line and the idle screen's two."""
    texts = tomllib.loads((files(__package__) / "example.toml").read_text("utf-8"))
    for row, text in enumerate([texts["counter"], *texts["idle"]]):
        yield 0, row, text
    for number, lines in texts["inputs"].items():
        for row, text in enumerate(lines, start=1):
            yield int(number), row, text


def _demo() -> Iterator[tuple[bytes, bytes]]:
    for number, row, text in example_texts():
        if number:
            yield store_text(number, row, text), framed("&TOK")
        else:
            yield store_fixed_text(row, text), framed("&tOK")


EXAMPLE = Example(
    frame=read_inputs(), frame_purpose="read the 16 inputs", reply_end=b"\r", demo=_demo
)
