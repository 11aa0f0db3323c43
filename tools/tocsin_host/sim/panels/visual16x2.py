"""Example frames for the VISUAL16X2."""

import tomllib
from collections.abc import Iterator
from importlib.resources import files

from tocsin_host.sim.panels.example import Example


def framed(text: str) -> bytes:
    body = text.encode("ascii")
    return body + b"%02X%02X\r" % (len(body), sum(body) % 256)


def example_texts() -> Iterator[tuple[int, int, str]]:
    """Each line's input, row and text. Input 0 has the counter's line and the idle screen's two."""
    texts = tomllib.loads((files(__package__) / "visual16x2.toml").read_text("utf-8"))
    for row, text in enumerate([texts["counter"], *texts["idle"]]):
        yield 0, row, text
    for number, lines in texts["inputs"].items():
        for row, text in enumerate(lines, start=1):
            yield int(number), row, text


def _demo() -> Iterator[tuple[bytes, bytes]]:
    for number, row, text in example_texts():
        if number:
            yield framed(f"%T{number:03}{row}({text})"), framed("&TOK")
        else:
            yield framed(f"%t{row}({text})"), framed("&tOK")


EXAMPLE = Example(
    frame=framed("%D"), frame_purpose="read the 16 inputs", reply_end=b"\r", demo=_demo
)
