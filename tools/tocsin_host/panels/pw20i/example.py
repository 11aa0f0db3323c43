"""Example commands for the PW20i."""

from collections.abc import Iterator

from tocsin_host.panels.pw20i.client import END, FACTORY_PASSWORD, command, query
from tocsin_host.sim.panels.example import Example


def _demo() -> Iterator[tuple[bytes, bytes]]:
    """A 10 kg scale in grams, with limits at 8 and 9.5 kg."""
    for request in (
        command("SPW", FACTORY_PASSWORD),
        command("NOV", 10_000),
        command("ENU", "g"),
        command("LIV", 1, 1, 1, 8000, 7900),
        command("LIV", 2, 1, 1, 9500, 9400),
        command("TDD", 1),
    ):
        yield request, b"0" + END


EXAMPLE = Example(frame=query("MSV"), frame_purpose="read the weight", reply_end=END, demo=_demo)
