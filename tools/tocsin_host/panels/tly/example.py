"""Example requests for the TLY."""

from collections.abc import Iterator

from tocsin_host.lines.wire import sealed
from tocsin_host.panels.tly.client import read, write
from tocsin_host.panels.tly.words import SAVE, named
from tocsin_host.sim.panels.example import Example

# A cold room whose alarms come within seconds, with its door on the digital input.
_DEMO = {"SP1": 2, "HAL": 8, "LAL": -2, "ALd": "0:05", "PAL": "OFF", "diF": 5, "oAd": "0:10"}


def _demo(address: int) -> Iterator[tuple[bytes, bytes]]:
    for name, value in _DEMO.items():
        request = write(named(name).address, named(name).kind.parse(value), address)
        yield request, request
    yield write(SAVE, 1, address), write(SAVE, 1, address)


def _example(address: int) -> Example:
    return Example(
        frame=read(named("decimals").address, 1, address),
        frame_purpose="ask how many decimals a temperature has",
        reply_end=sealed(bytes([address, 3, 2, 0, 1]))[-2:],
        demo=lambda: _demo(address),
        at=_example,
    )


EXAMPLE = _example(1)
