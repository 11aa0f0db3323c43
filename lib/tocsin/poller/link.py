"""The master of the line, which gives the instruments their turns.

A round gives a turn to each instrument that answers, and then to the silent ones, one after the
other, until one stays silent. So however many are dead, they cost the others one time-out a round.
"""

from tocsin.core.ticks import elapsed, pause
from tocsin.core.viper import const
from tocsin.poller.line import UNANSWERED
from tocsin.ui import health as faults

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator

    from tocsin.panels import Device
    from tocsin.poller.instrument import Instrument
    from tocsin.poller.line import Line

_ROUND_MS = const(250)
_IDLE_MS = const(5)


class Poller:
    """The silence of an `unguarded` instrument has no alarm of its own, so it is a fault."""

    def __init__(
        self,
        device: "Device",
        line: "Line",
        instruments: "list[Instrument]",
        unguarded: "list[Instrument]",
        dismissal: tuple[bytes, ...],
    ) -> None:
        self._device = device
        self._ticks_ms = device.ticks_ms
        self._line = line
        self.instruments = instruments
        self.unguarded = unguarded
        self.dismissal = dismissal  # frames after which no load cell is selected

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
                    preamble = self.dismissal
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
        instruments = self.instruments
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
        for instrument in self.unguarded:
            if instrument.lost():
                self._device.standing_faults |= faults.INSTRUMENT
