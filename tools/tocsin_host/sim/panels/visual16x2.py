"""Example frames for the VISUAL16X2."""

import tomllib
from collections.abc import Iterator
from importlib.resources import files

from tocsin_host.sim.panels.example import Example


def _framed(text: str) -> bytes:
    body = text.encode("ascii")
    return body + b"%02X%02X\r" % (len(body), sum(body) % 256)


def _demo() -> Iterator[tuple[bytes, bytes]]:
    texts = tomllib.loads((files(__package__) / "visual16x2.toml").read_text("utf-8"))
    for number, text in enumerate([texts["counter"], *texts["idle"]]):
        yield _framed(f"%t{number}({text})"), _framed("&tOK")
    for number, lines in texts["inputs"].items():
        for row, text in enumerate(lines, start=1):
            yield _framed(f"%T{int(number):03}{row}({text})"), _framed("&TOK")


EXAMPLE = Example(
    frame=_framed("%D"), frame_purpose="read the 16 inputs", reply_end=b"\r", demo=_demo
)
