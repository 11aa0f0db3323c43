"""The QTP 03's rows. Two inputs chatter, and a Modbus master is on the other port."""

import statistics
from collections.abc import Iterator
from itertools import count

from tocsin_host.bench import loads, memory, modbus, visual
from tocsin_host.bench.figure import Figure
from tocsin_host.bench.stand import Load, Stand, pico
from tocsin_host.panels.qtp03.client import store_message

_VERSION = b"\x1bV"
_STREAM_BYTES = 9000
_DRAWN = 41  # characters in each `_mixture`


def qtp03() -> Iterator[Figure]:
    stand = Stand(pico("qtp03", {"serial.baud": 115200} | loads.MODBUS), probe=memory.PROBE)
    yield visual.in_service(stand, "QTP 03", _VERSION)
    yield from _stream(stand)
    messages = b"".join(store_message(n, b"%c" % (65 + n) * 20) for n in range(8))
    stand.exchange(messages + _VERSION, 3)
    stand.run(300)
    with stand.under(stand.chatter(2, 3), loads.master(stand)):
        yield from _redraw_time(stand)
    with stand.under(stand.chatter(2, 3), _redraws(stand)):
        times = modbus.delays(stand, loads.read_registers(0, 4))
    yield from modbus.figures("Modbus reply, 4 registers, during a QTP 03's full redraws", times)
    yield from memory.stack(stand, "QTP 03")
    with stand.under(loads.master(stand)):
        yield from memory.allocation(stand, "QTP 03", lambda: _reads(stand))
    yield from memory.free(stand, "QTP 03")


def _reads(stand: Stand) -> None:
    for request, length in ((_VERSION, 3), (b"TEXT\x1b!E\x01", 20), (b"\x1b3", 1)):
        stand.exchange(request, length)
        stand.run(50)


def _redraw_time(stand: Stand) -> Iterator[Figure]:
    times = []
    for turn in range(20):
        stand.run(30)
        stand.dither()
        wanted = _redraw(stand, turn)
        stand.run_until(lambda: stand.rig.state()["lines"] == wanted)  # noqa: B023
        asked = stand.events["serial.rx"][-1][0]
        if not stand.collected(asked, stand.now):
            times.append(stand.now - asked)
    reference = "python_lcd: 160 ms, blocking, without the cache"
    yield Figure(f"Full 20x4 redraw, worst of {len(times)}", max(times), "ms", 80, None, reference)


def _redraws(stand: Stand) -> Load:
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


def _mixture(number: int, text: bytes) -> bytes:
    """Stores that message and the presence byte, gives other commands, and draws characters."""
    commands = store_message(number, text) + b"\x1b6\x1bP\x07\x1b!N%c" % number
    return commands + b"0123456789" * 4 + b"\x15\x06" * 5 + b"\x1bB\x01" + bytes(8) + b"."


def _stream(stand: Stand) -> Iterator[Figure]:
    """Every byte draws or is part of a command, so the end state is wrong if one is lost."""
    data, drawn = b"\x0c", 0
    texts: dict[int, bytes] = {}
    while len(data) < _STREAM_BYTES:
        number = len(texts) % 97
        texts[number] = b"%020d" % len(data)
        data += _mixture(number, texts[number])
        drawn += _DRAWN
    with stand.under(stand.chatter(2, 3), loads.master(stand)):
        _, lag = stand.exchange(data + b"\x1bQ" + _VERSION, 3)
    stand.run(250)  # the display shares the bus with the backlog of the EEPROM
    cells = []
    for _ in range(9):  # refreshing the display borrows the cursor now and then
        stand.run(7)
        cursor = stand.rig.state()["cursor"]
        cells.append(cursor and 20 * cursor["row"] + cursor["column"])
    lost = (drawn - statistics.mode(cells)) % 80
    for number, text in texts.items():
        lost += 20 * (stand.exchange(b"\x1b!E%c" % number, 20)[0] != text)
    stand.exchange(b"\x1bP\x0c" + _VERSION, 3)
    what = f"QTP stream of {len(data)} bytes at 115200 baud"
    reference = "original: 38400 baud, with pauses"
    yield Figure(f"{what}: lost", lost, "bytes", 0, reference=reference)
    yield Figure(f"{what}: behind at its end", lag, "ms")
