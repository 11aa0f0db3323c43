"""The PW20i's and the TLY's rows. A Modbus master keeps their signals and displays moving."""

import struct
from collections.abc import Iterator
from itertools import cycle, pairwise

from tocsin_host.bench import loads, memory, modbus, visual
from tocsin_host.bench.figure import Figure
from tocsin_host.bench.stand import Load, Stand, pico
from tocsin_host.lines.wire import sealed

_PORT = "rs485"
_SIGNALS = 0x0200
_SAVES = 10
_VALUES = 700
_VALUE_BYTES = 4  # in the format COF8, where the last is the status
_GAP = 0xC0  # the status of a value that follows lost ones
_SETTINGS = b"ASF4; FMD1; ASF9; ICR3; TAS0; TAV1500; MTD3; LIV1,1,0,120000,110000; TRC1,0,5000,9,9;"
_WEIGHTS = range(-900_000, 900_000, 77_777)
_TEMPERATURES = range(-20, 60, 7)
_READ_PROBES = loads.read_registers(0x0200, 3, function=3)


def pw20i() -> Iterator[Figure]:
    stand = Stand(pico("pw20i", {f"{_PORT}.baud": 38400}), probe=memory.PROBE)
    yield visual.in_service(stand, "PW20i", b";ADR?;", _PORT)
    _set(stand, b"COF8;")
    _set(stand, b"ICR0;")
    yield from _stream(stand)
    with stand.under(_moving(stand, _WEIGHTS)):
        yield from _setting_time(stand)
    with stand.under(stand.chatter(15, 16), stand.chatter(13)):
        for command in (b"ASF3;", b"TAR;", b"TDD1;", b"TDD2;"):
            stand.exchange(command, 3, _PORT)
    yield from memory.stack(stand, "PW20i")

    def reads() -> None:
        for query, length in ((b"MSV?;", 6), (b"ADR?;", 4), (b"ASF?;", 3), (b"IDN?;", 20)):
            stand.exchange(query, length, _PORT)
            stand.run(70)

    with stand.under(loads.master(stand, "serial")):
        yield from memory.allocation(stand, "PW20i", reads)
    yield from memory.free(stand, "PW20i")


def tly() -> Iterator[Figure]:
    stand = Stand(pico("tly", {f"{_PORT}.baud": 38400}), probe=memory.PROBE)
    yield visual.in_service(stand, "TLY", _READ_PROBES[0], _PORT)
    with stand.under(stand.chatter(15, 16), _moving(stand, _TEMPERATURES)):
        yield from modbus.figures("TLY reply at 38400 baud", modbus.delays(stand, _READ_PROBES))
        yield from _save_time(stand)
    yield from memory.stack(stand, "TLY")

    def reads() -> None:
        for _ in range(4):
            stand.exchange(*_READ_PROBES, _PORT)
            stand.run(270)

    yield from memory.allocation(stand, "TLY", reads)
    yield from memory.free(stand, "TLY")


def _save_time(stand: Stand) -> Iterator[Figure]:
    times = []
    for set_point in range(50, 50 + _SAVES):
        for pdu in (f"06 2801 {set_point:04x}", "06 0500 0000"):
            stand.run(5)
            stand.dither()
            _, delay = stand.exchange(loads.sealed_pdu(pdu), 8, _PORT)
        if not stand.met_collection:
            times.append(delay)
    what = f"TLY reply to the command that saves a set point, worst of {len(times)}"
    yield Figure(what, max(times), "ms", 20, None, "original: 20 ms")


def _stream(stand: Stand) -> Iterator[Figure]:
    sent = stand.events[f"{_PORT}.tx"]
    sent.clear()
    with stand.under(_moving(stand, _WEIGHTS)):
        stand.rig.send(b"MSV?%d;" % _VALUES, _PORT)
        stand.run_until(lambda: len(sent) >= _VALUE_BYTES * _VALUES)
    statuses = sent[_VALUE_BYTES - 1 :: _VALUE_BYTES][:_VALUES]
    times = [time for time, _ in statuses]
    gaps = sum(status & _GAP == _GAP for _, status in statuses)
    pause = max(later - time for time, later in pairwise(times))
    what = f"PW20i stream of {_VALUES} values at 38400 baud"
    rate = 1000 * (_VALUES - 1) / (times[-1] - times[0])
    yield Figure(f"{what}: rate", rate, "a second", reference="original: 600 a second")
    yield Figure(f"{what}: gaps in its status bytes", gaps, "", 0)
    yield Figure(f"{what}: longest pause", pause, "ms", reference="original: 1.67 ms")


def _setting_time(stand: Stand) -> Iterator[Figure]:
    times = []
    for setting in 2 * [*_SETTINGS.split(), b"FMD0;", b"ICR0;"]:
        stand.dither()
        delay = _set(stand, setting)
        if not stand.met_collection:
            times.append(delay)
    what = f"PW20i reply to a setting, worst of {len(times)}"
    yield Figure(what, max(times), "ms", 10, reference="original: under 10 ms")


def _moving(stand: Stand, values: range) -> Load:
    writes = (sealed(struct.pack(">BBHHBi", 1, 16, _SIGNALS, 2, 4, it)) for it in cycle(values))
    return stand.host("serial", ((write, 8) for write in writes), 10)


def _set(stand: Stand, setting: bytes) -> float:
    reply, delay = stand.exchange(setting, 3, _PORT)
    if reply != b"0\r\n":
        raise RuntimeError(f"{setting!r} got {reply!r}")
    return delay
