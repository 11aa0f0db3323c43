"""From a VISUAL16X2's contacts to its relay, its event log and its EEPROM, for each wiring."""

import statistics
import tempfile
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import AbstractContextManager
from pathlib import Path

from tocsin.alarms.events import ALARM_ON
from tocsin_host.bench import loads, memory, visual
from tocsin_host.bench.figure import Figure
from tocsin_host.bench.stand import Load, Stand, pico
from tocsin_host.files.sources import BOARDS
from tocsin_host.lines.events import Event, decode

_DEBOUNCE_MS = 20
_WATCH_MS = 220  # for an alarm to reach the relay and the EEPROM
_KEY_UP_MS = 60
_LOG_MS = 1200  # for the log to catch up
_INPUTS = range(1, 14)  # 15 and 16 chatter
_ORDER = (9, 2, 13, 5, 1, 12, 7, 3)
_LOG, _EVENTS, _EVENT_WORDS = 0x20, 0x8000, 16  # as in docs/modbus-map.md


def on_gpio() -> Iterator[Figure]:
    stand = Stand(pico("visual16x2", loads.MODBUS)).boot()
    yield from _relay_and_store(stand)
    yield Figure("Pulses of 17 ms taken, of 13, GPIO", len(_pulses_taken(stand, 17)), "", 0)
    yield from _pulses_and_order(stand, "GPIO", 1)


def on_shift_registers() -> Iterator[Figure]:
    stand = _wired('driver = "74hc165"\nload = 6\nclock = 7\ndata = 8\ncount = 16\n')
    yield from _pulses_and_order(stand, "shift registers", 3)
    visual.ask(stand, "%QT")
    what = "Lost in a garbage collection, of a pulse and two commands, shift registers"
    yield Figure(what, visual.collection(stand)[1], "", 0)


def on_expanders() -> Iterator[Figure]:
    stand = _wired('driver = "pcf8574"\naddresses = [0x21, 0x22]\n')
    yield from _pulses_and_order(stand, "I2C expanders", 10)


def _wired(inputs: str) -> Stand:
    """The `pico` board, with these lines at the start of its `[inputs]`."""
    head, _, rest = (BOARDS / "pico.toml").read_text("utf-8").partition("[inputs]\n")
    with tempfile.TemporaryDirectory() as folder:
        board = Path(folder, "pico.toml")
        board.write_text(f"{head}[inputs]\n{inputs}{rest[rest.index('active') :]}", "utf-8")
        return Stand(pico("visual16x2", loads.MODBUS, str(board)), probe=memory.PROBE).boot()


def _busy(stand: Stand) -> AbstractContextManager[None]:
    return stand.under(stand.chatter(15, 16), loads.plc(stand, "SST"), loads.master(stand))


def _relay_and_store(stand: Stand) -> Iterator[Figure]:
    to_relay, to_safety = [], []
    with _busy(stand):
        for number in _INPUTS:
            stand.dither()
            edge, images = stand.now, [(stand.now, stand.rig.eeprom())]
            stand.rig.set_input(number, True)
            stand.loads.append(_keep_images(stand, images))
            stand.run(_WATCH_MS)
            stand.loads.pop()
            stand.rig.set_input(number, False)
            changed, on = stand.events["relay"][-1]
            if not (on and stand.collected(edge + _DEBOUNCE_MS, changed)):
                to_relay.append(changed - edge if on else float("inf"))
            safe = _safe_at(stand, images, number)
            if not stand.collected(edge + _DEBOUNCE_MS, safe):
                to_safety.append(safe - edge - _DEBOUNCE_MS)
            mute(stand)
    visual.ask(stand, "%QT")
    yield Figure("Input edge to relay, median", statistics.median(to_relay), "ms")
    worst = f"worst of {len(to_relay)}"
    yield Figure(f"Input edge to relay, {worst}", max(to_relay), "ms", 25, None, "debounce: 20 ms")
    what = f"Latched alarm safe in the EEPROM after the debounce, worst of {len(to_safety)}"
    yield Figure(what, max(to_safety), "ms", 60)


def mute(stand: Stand) -> None:
    stand.rig.set_key("MUTE", True)
    stand.run_until(lambda: not stand.events["relay"][-1][1])
    stand.rig.set_key("MUTE", False)
    stand.run(_KEY_UP_MS)


def _keep_images(stand: Stand, images: list[tuple[float, bytes]]) -> Load:
    """Copy the EEPROM after each of its write cycles."""
    while True:
        writes = stand.events["eeprom"]
        if writes and writes[-1][0] > images[-1][0]:
            images.append((writes[-1][0], stand.rig.eeprom()))
        yield


def _safe_at(stand: Stand, images: list[tuple[float, bytes]], number: int) -> float:
    """The time of the first image from which a panel starts with alarm `number`, its newest."""

    def has_alarm(image: tuple[float, bytes]) -> bool:
        with loads.virtual_panel(stand.config, image[1]) as rig:
            rig.power(True)
            return int(loads.ask_virtual(rig, f"%A{number:02}")[1:4]) == number

    first = bisect_left(images, True, key=has_alarm)
    return images[first][0] if first < len(images) else float("inf")


def _pulses_taken(stand: Stand, length_ms: float) -> set[int]:
    """The alarms after a pulse on each of `_INPUTS`, those of the chattering inputs included."""
    with _busy(stand):
        for number in _INPUTS:
            stand.rig.set_input(number, True, after_ms=7.3 * number)
            stand.rig.set_input(number, False, after_ms=7.3 * number + length_ms)
        stand.run(150)
    taken = set(visual.alarms(stand))
    visual.ask(stand, "%QT")
    return taken


def _pulses_and_order(stand: Stand, wiring: str, gap_ms: float) -> Iterator[Figure]:
    alarms = _pulses_taken(stand, 20)
    taken = len(alarms.intersection(_INPUTS))
    yield Figure(f"Pulses of 20 ms taken, of 13, {wiring}", taken, "", None, len(_INPUTS))

    # Only interrupts see every edge. Samples can find a chattering contact closed each time.
    most = 0 if wiring == "GPIO" else None
    yield Figure(
        f"Chattering inputs taken as alarms, of 2, {wiring}", len(alarms) - taken, "", most
    )

    stand.run(_LOG_MS)
    before = _newest(stand)
    with _busy(stand):
        for place, number in enumerate(_ORDER, start=1):
            stand.rig.set_input(number, True, after_ms=gap_ms * place)
            stand.rig.set_input(number, False, after_ms=gap_ms * place + 40)
        stand.run(gap_ms * len(_ORDER) + 70)
    listed = [number for number in visual.alarms(stand) if number in _INPUTS]
    misplaced = len(_ORDER) - sum(got == wanted for got, wanted in zip(listed, _ORDER))
    yield Figure(f"Edges out of order, of 8 that are {gap_ms} ms apart, {wiring}", misplaced, "", 0)

    stand.run(_LOG_MS)
    stamps = {
        event.number: event.uptime.total_seconds() * 1000
        for event in _events(stand, before + 1, _newest(stand))
        if event.kind == ALARM_ON and event.uptime
    }
    # The panel's clock starts a little after the rig's, so only the spread of the errors counts.
    errors = [stamps.get(it, float("inf")) - gap_ms * place for place, it in enumerate(_ORDER)]
    what = f"Error between their time stamps, {wiring}"
    reference = "RTK 9000TS: 1 ms" if gap_ms == 1 else ""
    yield Figure(what, round(max(errors) - min(errors), 3), "ms", gap_ms, None, reference)


def _newest(stand: Stand) -> int:
    high, low = loads.registers(stand, _LOG, 2)
    return high << 16 | low


def _events(stand: Stand, first: int, last: int) -> Iterator[Event]:
    for sequence in range(first, last + 1):
        if event := decode(loads.registers(stand, _EVENTS + _EVENT_WORDS * sequence, _EVENT_WORDS)):
            yield event
