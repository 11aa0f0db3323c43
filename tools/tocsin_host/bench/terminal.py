"""The QTP 03's rows."""

import statistics
from collections.abc import Iterator
from itertools import count

from tocsin_host.bench import loads
from tocsin_host.bench.figure import Figure
from tocsin_host.bench.stand import BOOT_MS, Load, Stand, pico
from tocsin_host.panels.qtp03.client import store_message

_FAST: dict[str, object] = {"serial.baud": 115200}
_VERSION = b"\x1bV"
_STREAM_BYTES = 9000


def redraw_time(modbus: bool = False) -> Iterator[Figure]:
    stand = with_messages()
    if modbus:
        stand.loads.append(loads.master(stand, "S"))
    times = []
    for turn in range(30):
        stand.run(30)
        stand.dither()
        wanted = _redraw(stand, turn)
        stand.run_until(lambda: stand.rig.state()["lines"] == wanted)  # noqa: B023
        times.append(stand.now - stand.events["serial.rx"][-1][0])
    reference = "python_lcd: 160 ms, blocking; the bus: 30 ms"
    yield Figure(f"Full 20x4 redraw, worst of {len(times)}", max(times), "ms", 50, None, reference)


def with_messages() -> Stand:
    """In service, with two screens of messages stored and two inputs chattering."""
    stand = Stand(pico("qtp03", _FAST | loads.MODBUS))
    stand.run(BOOT_MS)
    stand.exchange(
        b"".join(store_message(n, b"%c" % (65 + n) * 20) for n in range(8)) + _VERSION, 3
    )
    stand.run(300)
    stand.loads.append(stand.chatter(2, 3))
    return stand


def redraws(stand: Stand) -> Load:
    """A host that replaces the whole screen as soon as it has been drawn."""
    for turn in count():
        wanted = _redraw(stand, turn)
        while stand.rig.state()["lines"] != wanted:
            yield


def _redraw(stand: Stand, turn: int) -> list[str]:
    """Ask for the other screen. Returns its rows."""
    first = 4 * (turn % 2)
    presence = b"\x1b!N%c" % (turn % 256)  # for the EEPROM to write meanwhile
    stand.rig.send(presence + b"\x1b!D%c\x04" % first)
    return [chr(65 + first + row) * 20 for row in range(4)]


def streaming(baud: int) -> Stand:
    """In service, with two inputs chattering and a host that never pauses."""
    stand = Stand(pico("qtp03", {"serial.baud": baud} | loads.MODBUS))
    stand.run(BOOT_MS)

    def host() -> Load:
        for turn in count():
            data = _mixture(turn % 97, b"%020d" % turn)
            stand.rig.send(data)
            end = stand.now + len(data) * 10_000 / baud
            while stand.now < end:
                yield

    stand.loads += stand.chatter(2, 3), host()
    return stand


def _mixture(number: int, text: bytes) -> bytes:
    """Stores that message and the presence byte, gives other commands, and draws 41 characters."""
    commands = store_message(number, text) + b"\x1b6\x1bP\x07\x1b!N%c" % number
    return commands + b"0123456789" * 4 + b"\x15\x06" * 5 + b"\x1bB\x01" + bytes(8) + b"."


def stream() -> Iterator[Figure]:
    """Every byte draws or is part of a command, so the end state is wrong if one is lost."""
    stand = Stand(pico("qtp03", _FAST))
    stand.run(BOOT_MS)
    stand.loads.append(stand.chatter(2, 3))
    data, drawn = b"", 0
    texts: dict[int, bytes] = {}
    while len(data) < _STREAM_BYTES:
        number = len(texts) % 97
        texts[number] = b"%020d" % len(data)
        data += _mixture(number, texts[number])
        drawn += 41
    _, lag = stand.exchange(data + b"\x1bQ" + _VERSION, 3)
    stand.loads.clear()
    for number in (2, 3):
        stand.rig.set_input(number, False, after_ms=5)  # or they would be keys, and send codes
    stand.run(250)  # the display shares the bus with the backlog of the EEPROM
    cells = []
    for _ in range(5):  # healing borrows the cursor now and then
        stand.run(7)
        cursor = stand.rig.state()["cursor"]
        cells.append(cursor and 20 * cursor["row"] + cursor["column"])
    lost = (drawn - statistics.mode(cells)) % 80
    for number, text in texts.items():
        lost += 20 * (stand.exchange(b"\x1b!E%c" % number, 20)[0] != text)
    what = f"QTP stream of {len(data)} bytes at 115200 baud"
    reference = "original: 38400 baud, overflows at 28 bytes"
    yield Figure(f"{what}: lost", lost, "bytes", 0, reference=reference)
    yield Figure(f"{what}: behind at its end", lag, "ms")
