"""The master of the line, which gives the instruments their turns.

A round gives a turn to each instrument that answers, and then to the silent ones, one after the
other, until one stays silent. So however many are dead, they cost the others one time-out a round.
"""

from tocsin.core.ticks import elapsed, pause
from tocsin.core.viper import const
from tocsin.poller.codes import NO_ANSWER
from tocsin.poller.conditions import conditions_of
from tocsin.poller.fields import Field
from tocsin.poller.instrument import Instrument
from tocsin.poller.line import UNANSWERED, Line
from tocsin.poller.reads import CellRead, RegisterRead, selection
from tocsin.ui import health as faults

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from tocsin.core.interfaces import Config, Port
    from tocsin.panels.visual.panel import VisualPanel
    from tocsin.poller.reads import Read

_ROUND_MS = const(250)
_IDLE_MS = const(5)
_FACTORY_CELL = const(31)


class Poller:
    def __init__(self, panel: "Any", port: "Port", settings: "Config", config: "Config") -> None:
        visual: VisualPanel = panel
        listed = config["instruments"]
        self._device = visual.device
        self._ticks_ms = visual.device.ticks_ms
        self._instruments = _plan(visual, listed)
        # The silence of these has no alarm of its own, so it is a fault.
        self._unguarded = [
            instrument
            for instrument, entry in zip(self._instruments, listed)
            if all(row[2] != NO_ANSWER for row in entry["alarms"])
        ]
        twins = {read.mark: read for it in self._instruments for read in it.reads if read.twins}
        self._line = Line(port, settings, visual.device.wiring.ticks_us, list(twins.values()))
        self._dismissal = _dismissal(listed)

    async def run(self) -> None:
        """One loop with no further coroutines, since each call of one would allocate."""
        line = self._line
        turns = self._turns()
        listening = True  # a cell may be selected, and would answer what it makes of Modbus
        while True:
            instrument = next(turns)
            if not instrument:
                line.listen()
                await pause(_IDLE_MS)
                continue
            instrument.begin_turn()
            while read := instrument.due(self._ticks_ms()):
                preamble = read.remedies if read.misses else ()
                if listening and not read.remedies:
                    preamble = self._dismissal
                for frame in preamble:
                    while not line.try_to_send(frame):
                        await pause()
                while not line.try_to_send(read.request, instrument.rest_ms()):
                    await pause()
                while not (outcome := line.outcome(read, instrument.timeout_ms)):
                    await pause()
                # A cell is selected after power-on too, and then spoils a reply.
                listening = bool(read.remedies) or outcome == UNANSWERED
                if not instrument.conclude(read, outcome, self._ticks_ms()):
                    break
            self._report_silence()

    def _turns(self) -> "Iterator[Instrument | None]":
        """The instruments in the order of their turns, for ever. None between two rounds."""
        instruments = self._instruments
        tried = 0  # the silent one that was last
        while True:
            began_at = self._ticks_ms()
            for instrument in instruments:
                if not instrument.silent:
                    yield instrument
            for _ in instruments:
                tried = (tried + 1) % len(instruments)
                if instruments[tried].silent:
                    yield instruments[tried]
                    if instruments[tried].silent:
                        break
            yield None
            while elapsed(self._ticks_ms(), began_at) < _ROUND_MS:
                yield None

    def _report_silence(self) -> None:
        self._device.standing_faults &= ~faults.INSTRUMENT
        for instrument in self._unguarded:
            if instrument.lost():
                self._device.standing_faults |= faults.INSTRUMENT


def _plan(panel: "VisualPanel", listed: "list[Config]") -> list[Instrument]:
    numbers = [row[0] for entry in listed for row in entry["alarms"]]
    if max(numbers + [0]) >= panel.annunciator.numbers[-1].stop:
        raise ValueError("the EEPROM is too small")
    panel.annunciator.memory.watched.update(numbers)
    instruments = []
    for entry in listed:
        address = entry["address"]
        reads: list[Read] = [
            CellRead(address) if entry["type"] == "pw20i" else RegisterRead(address, *row)
            for row in entry["reads"]
        ]
        for read in reads:
            read.followers += conditions_of(read, panel.annunciator, reads, entry["alarms"])
        for row in entry["values"]:
            reads[row[6]].followers.append(Field(panel.viewer, reads, row))
        instruments.append(Instrument(reads, entry["timeout_ms"], panel.device.ticks_ms()))
    return instruments


def _dismissal(listed: "list[Config]") -> tuple[bytes, ...]:
    """The frame, if one is needed, that selects a cell that is not there.

    S98 would have them all carry out what they hear.
    """
    cells = [entry["address"] for entry in listed if entry["type"] == "pw20i"]
    return (selection(max(it for it in range(_FACTORY_CELL) if it not in cells)),) if cells else ()
