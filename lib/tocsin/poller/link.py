"""The master of the line, which gives the instruments their turns.

A round gives a turn to each instrument that answers, and then to the silent ones, one after the
other, until one stays silent. So however many are dead, they cost the others one time-out a round.
"""

from tocsin.alarms import health as faults
from tocsin.core.ticks import WRAP, elapsed
from tocsin.core.viper import const
from tocsin.kit import ACTED
from tocsin.poller.alarms import WatchedAlarms
from tocsin.poller.codes import NO_ANSWER
from tocsin.poller.conditions import conditions_of
from tocsin.poller.fields import Field, Overlay
from tocsin.poller.instrument import Instrument
from tocsin.poller.line import BUSY, UNANSWERED, Line
from tocsin.poller.reads import CellRead, RegisterRead, selection

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from tocsin.core.interfaces import Config, Port
    from tocsin.panels.visual.base import VisualPanel
    from tocsin.poller.reads import Read

_ROUND_MS = const(250)
_FACTORY_CELL = const(31)


class Poller:
    def __init__(self, panel: "Any", port: "Port", settings: "Config", config: "Config") -> None:
        visual: VisualPanel = panel
        listed = config["instruments"]
        self._kit = visual.kit
        self._ticks_ms = visual.kit.ticks_ms
        self._instruments = _plan(visual, listed)
        # The silence of these has no alarm of its own, so it is a fault.
        self._unguarded = [
            instrument
            for instrument, entry in zip(self._instruments, listed)
            if all(row[2] != NO_ANSWER for row in entry["alarms"])
        ]
        twins = {read.mark: read for it in self._instruments for read in it.reads if read.twins}
        self._line = Line(port, settings, visual.kit.wiring.ticks_us, list(twins.values()))
        self._next = len(self._instruments)  # of this round; then come the silent ones
        self._tried = 0  # the silent one that was last
        self._retries = 0  # that this round may still make
        self._began_at = self._ticks_ms() - _ROUND_MS & WRAP
        self._dismissal = _dismissal(listed)
        self._job = self._work(visual)

    def serve(self) -> int:
        line = self._line
        outcome = line.step()
        return outcome if line.state & BUSY else next(self._job)

    def _work(self, panel: "VisualPanel") -> "Iterator[int]":
        """Rests while the line is busy."""
        line = self._line
        listening = True  # a cell may be selected, and would answer what it makes of Modbus
        while not panel.alarms_known():
            yield 0
        while True:
            yield 0
            instrument = self._choose()
            if not instrument:
                continue
            was_silent = instrument.silent
            instrument.begin_turn()
            while read := instrument.due(self._ticks_ms()):
                if listening and self._dismissal and not read.remedies:
                    line.begin(self._dismissal)
                    yield 0
                for frame in read.remedies if read.misses else ():
                    line.begin(frame)
                    yield 0
                line.begin(read.request, read, instrument.timeout_ms, instrument.rest_ms())
                yield 0
                # A cell is selected after power-on too, and then spoils a reply.
                listening = bool(read.remedies) or line.state == UNANSWERED
                goes_on = instrument.conclude(read, line.state, self._ticks_ms())
                yield ACTED
                if not goes_on:
                    break
            if was_silent and instrument.silent:
                self._retries = 0
            self._report_silence()

    def _choose(self) -> "Instrument | None":
        """Looks at one instrument in a call."""
        instruments = self._instruments
        if self._next < len(instruments):
            instrument = instruments[self._next]
            self._next += 1
            return None if instrument.silent else instrument
        if self._retries:
            self._retries -= 1
            self._tried = (self._tried + 1) % len(instruments)
            instrument = instruments[self._tried]
            return instrument if instrument.silent else None
        now_ms = self._ticks_ms()
        if elapsed(now_ms, self._began_at) >= _ROUND_MS:
            self._began_at = now_ms
            self._next = 0
            self._retries = len(instruments)
        return None

    def _report_silence(self) -> None:
        self._kit.standing_faults &= ~faults.INSTRUMENT
        for instrument in self._unguarded:
            if instrument.lost():
                self._kit.standing_faults |= faults.INSTRUMENT


def _plan(panel: "VisualPanel", listed: "list[Config]") -> list[Instrument]:
    numbers = [row[0] for entry in listed for row in entry["alarms"]]
    alarms = WatchedAlarms(panel.annunciator, numbers)
    overlay = Overlay(panel)
    instruments = []
    for entry in listed:
        address = entry["address"]
        reads: list[Read] = [
            CellRead(address) if entry["type"] == "pw20i" else RegisterRead(address, *row)
            for row in entry["reads"]
        ]
        for read in reads:
            read.followers += conditions_of(read, alarms, reads, entry["alarms"])
        for row in entry["values"]:
            reads[row[6]].followers.append(overlay.add(Field(panel.viewer, reads, row)))
        instruments.append(Instrument(reads, entry["timeout_ms"], panel.kit.ticks_ms()))
    return instruments


def _dismissal(listed: "list[Config]") -> bytes:
    """Selects a cell that is not there. S98 would have them all carry out what they hear."""
    cells = [entry["address"] for entry in listed if entry["type"] == "pw20i"]
    return selection(max(it for it in range(_FACTORY_CELL) if it not in cells)) if cells else b""
