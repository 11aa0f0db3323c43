"""Events as a panel's registers give them, their calendar times, and their English words."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from tocsin.alarms import events as kinds
from tocsin.alarms import reader
from tocsin.alarms.events import FIRST_OUT
from tocsin.io.inputs import INPUTS
from tocsin.modbus import events as registers
from tocsin.panels import PANELS
from tocsin_host.config.panels import find_module

_EPOCH = datetime(1970, 1, 1)

# Each kind's name, and its description.
_KINDS = {
    kinds.ALARM_ON: ("alarm_on", "Alarm {number} on"),
    kinds.ALARM_OFF: ("alarm_off", "Alarm {number} off"),
    kinds.ACKNOWLEDGE: ("acknowledge", "{alarm} acknowledged"),
    kinds.MUTE: ("mute", "Muted"),
    kinds.RESET: ("reset", "{alarm} reset"),
    kinds.SHELVE: ("shelve", "{alarm} shelved"),
    kinds.UNSHELVE: ("unshelve", "{alarm} no longer shelved"),
    kinds.CHATTER: ("chatter", "{point} chatters"),
    kinds.INHIBIT: ("inhibit", "{alarm} inhibited"),
    kinds.UNINHIBIT: ("uninhibit", "{alarm} no longer inhibited"),
    kinds.FIRST: ("first_out", "{alarm} is first out"),
    kinds.TEST: ("test", "Lamp test"),
    kinds.SETTING: ("setting", "Setting changed: {setting}"),
    kinds.FAULT: ("fault", "Fault: {fault}"),
    kinds.FAULT_OVER: ("fault_over", "Fault over: {fault}"),
    kinds.POWER_UP: ("power_up", "{cause}"),
    kinds.MISSED: ("missed", "Events missed: {number}"),
    kinds.CLOCK_SET: ("clock_set", "Clock set {source}"),
    kinds.CALENDAR: ("calendar", "By the clock, this boot began at {began}"),
    reader.DAMAGED: ("damaged", "Damaged in the EEPROM"),
}
_UNKNOWN_KIND = ("unknown", "Event of kind {kind}, number {number}")
_FAULTS = (
    "inputs do not answer",
    "keypad does not answer",
    "display does not answer",
    "EEPROM does not answer, or does not store",
    "EEPROM has other data",
    "EEPROM data damaged",
    "config.json or the project's file unusable",
    "EEPROM record repaired",
    "watchdog restart",
    "I2C unavailable",
    "no outputs on this board",
    "an instrument does not answer",
    "a task was restarted",
    "outputs do not answer",
    "alarm schedule incomplete",
)
_GROUPS = {kinds.ALL: "All alarms", FIRST_OUT: "First-out"}
_CAUSES = ("Power on", "Restart by the watchdog", "Restart by a reset")
_SOURCES = ("by a master", "from the DS3231")


@dataclass(frozen=True)
class Event:
    """A damaged event has only its sequence number and its kind."""

    sequence: int
    kind: int
    number: int | None = None
    boot: int | None = None
    uptime: timedelta | None = None  # since its boot began; a CALENDAR event has none
    time: datetime | None = None
    boot_began: datetime | None = None  # only of a CALENDAR event

    @property
    def kind_name(self) -> str:
        return _KINDS.get(self.kind, _UNKNOWN_KIND)[0]


def decode(words: Sequence[int]) -> Event | None:
    """From an event's 16 registers. None where the log has no event."""

    def long(at: int) -> int:
        return words[at] << 16 | words[at + 1]

    event = Event(long(reader.SEQUENCE), words[reader.KIND])
    if not event.sequence or event.kind == reader.DAMAGED:
        return event if event.sequence else None
    event = replace(event, number=words[reader.NUMBER], boot=words[reader.BOOT])
    day = words[registers.DAY]
    time = _EPOCH + timedelta(days=day, milliseconds=long(registers.TIME)) if day else None
    if event.kind == kinds.CALENDAR:
        return replace(event, boot_began=time)
    uptime = timedelta(seconds=long(reader.SECONDS), milliseconds=words[reader.MS])
    return replace(event, uptime=uptime, time=time)


class Dater:
    """Dates each event by the last CALENDAR event before it in its boot, or else the first after.

    So an event keeps its time when the clock is changed later, as for summer time.
    """

    def __init__(self) -> None:
        self._began: dict[int | None, datetime] = {}

    def date(self, events: Sequence[Event]) -> list[Event]:
        """Give it the log in order, in batches of any size."""
        for event in events:
            if event.boot_began:
                self._began.setdefault(event.boot, event.boot_began)
        dated = []
        for event in events:
            if event.boot_began:
                self._began[event.boot] = event.boot_began
            began = self._began.get(event.boot)
            time = began + event.uptime if began and event.uptime is not None else event.time
            dated.append(replace(event, time=time))
        return dated


def describe(event: Event, panel: str = "") -> str:
    """`panel` is a name for `--panel`, and decides the words for a setting.

    Each row of the `SETTINGS` in a panel's `events.py` has a range of event numbers and the words
    for them, where {} stands for the number less the row's third item.
    """
    number = event.number or 0
    return _KINDS.get(event.kind, _UNKNOWN_KIND)[1].format(
        kind=event.kind,
        number=number,
        alarm=_GROUPS.get(number, f"Alarm {number}"),
        point=f"{'Input' if 1 <= number <= INPUTS else 'Point'} {number}",
        setting=_setting(number, panel),
        fault=_pick(_FAULTS, number, "number"),
        cause=_pick(_CAUSES, number, "Restart of cause"),
        source=_pick(_SOURCES, number, "by source"),
        began=event.boot_began and event.boot_began.isoformat(" ", "milliseconds"),
    )


def _pick(texts: Sequence[str], number: int, otherwise: str) -> str:
    return texts[number] if number < len(texts) else f"{otherwise} {number}"


def _setting(number: int, panel: str) -> str:
    module = find_module(panel, "events") if panel in PANELS else None
    for numbers, text, less in module.SETTINGS if module else ():
        if number in numbers:
            return str(text.format(number - less))
    return f"number {number}"
