"""One line to a host: who may talk, and the order in which commands are run and answered.

Commands run one after another. One that comes during MSV?n waits for its end, and during an endless
output only STP, RES and a selection count.
"""

from tocsin.alarms.events import ALL, RESET
from tocsin.core.ticks import pause
from tocsin.core.viper import const
from tocsin.panels.pw20i import scanner as syntax
from tocsin.panels.pw20i.cell import DEVICE_ERROR, EXECUTION_ERROR
from tocsin.panels.pw20i.formats import BUS, CONTINUOUS, TWO_WIRE
from tocsin.panels.pw20i.orders import DONE, LATER, SAVING, SILENT, Orders
from tocsin.panels.pw20i.output import ENDLESS, Output
from tocsin.panels.pw20i.queries import Queries
from tocsin.panels.pw20i.reply import Reply
from tocsin.panels.pw20i.scanner import COUNT, KINDS, NAME, NUMBERS, QUERY, SELECTS, name_of
from tocsin.panels.pw20i.values import ADR, BAUD, COF, PARITY

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.panels.pw20i.cell import Cell
    from tocsin.panels.pw20i.wire import Wire

_EVERY_CELL = const(98)
_MOST_VALUES = const(65535)
_COMMANDS_PER_TURN = const(3)
_NOTHING = const(-1)

_COF = name_of(b"COF")
_MAV = name_of(b"MAV")
_MSV = name_of(b"MSV")
_RES = name_of(b"RES")
_STP = name_of(b"STP")
_TAS = name_of(b"TAS")


class CellLink:
    def __init__(self, cell: "Cell", wire: "Wire") -> None:
        self.output = Output(cell, wire)
        self.detuned = False  # BDR may have changed
        self.rejected = 0  # in 16 bits
        self._cell = cell
        self._wire = wire
        self._scanner = scanner = syntax.Scanner()
        self._reply = Reply()
        self._queries = Queries(cell, wire, self._reply)
        self._orders = Orders(cell, scanner)
        self._listening = True  # selected, alone or with all
        self._owed = _NOTHING  # the result of the last command, until it has been told
        self._stop_in = 0  # commands that wait, up to an STP or a RES

    def restart(self, may_flow: bool) -> None:
        self.detuned = self._listening = True
        self._orders.cancel()
        self._scanner.resume()
        output = self.output
        output.stop()
        output.muted = output.paused = False
        if may_flow and self._cell.values[COF] & CONTINUOUS:
            output.start(ENDLESS, True)

    async def run(self) -> None:
        while True:
            self._serve()
            await pause()

    def _serve(self) -> None:
        self._cell.measure()
        wire = self._wire
        output = self.output
        if wire.receive() or self._scanner.waiting or self._owed >= 0 or self.detuned:
            self._converse()
        if output.paused:
            return
        if output.left and output.flowing():
            wire.pour()
        else:
            wire.flush()

    def _converse(self) -> None:
        scanner = self._scanner
        port = self._wire.port
        for _ in range(_COMMANDS_PER_TURN):
            # After XOFF it must read on to find the XON, even if that costs commands.
            if port.start < port.end and (scanner.has_room() or self.output.paused):
                if scanner.scan(port) and (scanner.newest_is(_STP) or scanner.newest_is(_RES)):
                    self._stop_in = scanner.waiting
                self.output.paused = scanner.paused() and not self.output.muted
            if self._settle() and scanner.waiting:
                self._run_next()
            elif port.start == port.end:
                return
        self._settle()

    def _settle(self) -> bool:
        """Finish the last command. True if the next may run."""
        cell = self._cell
        if self._owed == SAVING:
            if not cell.memory.saving():
                self._owed = DONE
            elif not cell.memory.usable():
                self._owed = DEVICE_ERROR
            elif self._orders.overdue():
                self._owed = DONE
            else:
                return False
        if self.detuned:
            if not self._wire.tune(cell.values[BAUD], cell.values[PARITY]):
                return False
            self.detuned = False
        if self._owed >= 0:
            self._tell(self._owed)
            self._owed = _NOTHING
        output = self.output
        if output.left > 0 and output.several and self._stop_in:
            output.stop()
        return output.left < 0 or (output.left == 0 and self._wire.has_room())

    def _tell(self, result: int) -> None:
        cell = self._cell
        if result:
            cell.errors |= result
            self.rejected = self.rejected + 1 & 0xFFFF
        if not (self.output.muted or cell.values[COF] & TWO_WIRE):
            self._wire.put(b"?\r\n" if result else b"0\r\n", 3)

    def _run_next(self) -> None:
        scanner = self._scanner
        scanner.parse()
        result = self._run()
        if result != LATER:
            scanner.drop()
            self._owed = _NOTHING if result == SILENT else result
            if self._stop_in:
                self._stop_in -= 1

    def _run(self) -> int:
        fields = self._scanner.fields
        name = fields[NAME]
        output = self.output
        if fields[SELECTS] >= 0 and self._is_selection():
            return self._select(fields[SELECTS])
        bare = not (fields[QUERY] or fields[COUNT])
        # On a bus, the manual stops every cell while only one is selected, right after its value.
        on_a_bus = output.muted and self._cell.values[COF] & BUS
        if self._scanner.ends_in(_STP) if on_a_bus else name == _STP and bare and self._listening:
            output.stop()
            return SILENT
        if not self._listening or name == syntax.HEARSAY:
            return SILENT
        if name == _RES and bare:
            self._cell.device.recorder.record(RESET, ALL)
            self._cell.restart()
            return SILENT
        if output.left:
            return SILENT
        if fields[QUERY]:
            return self._answer()
        result = EXECUTION_ERROR if name == _STP or name == _RES else self._orders.run()
        if name == _COF and result == DONE and self._cell.values[COF] & CONTINUOUS:
            output.start(ENDLESS, True)
        return result

    def _is_selection(self) -> bool:
        """On two wires, a cell that is silent hears another's value run into the next selection."""
        fields = self._scanner.fields
        queue = self._scanner.queue
        if fields[NAME] == syntax.SELECT and (queue[2] == 0x3B or queue[3] == 0x3B):
            return True
        output = self.output
        return output.muted and (output.left < 0 or fields[NAME] != _TAS or fields[COUNT] != 1)

    def _select(self, number: int) -> int:
        ours = number == self._cell.values[ADR]
        output = self.output
        if ours and output.unready() and self._scanner.waiting == 1:
            return LATER  # until there is a value, or the host has gone on
        self._listening = ours or number == _EVERY_CELL
        self._scanner.resume()  # an XOFF was another cell's, or a byte of its value
        output.paused = False
        if ours:
            output.select()
        else:
            output.muted = True
        return SILENT

    def _answer(self) -> int:
        fields = self._scanner.fields
        if fields[NAME] == _MSV:
            return self._measure()
        if fields[NAME] == _MAV:
            if fields[COUNT]:
                return EXECUTION_ERROR
            self.output.send_result()
            return SILENT
        error = self._queries.answer(fields)
        if error:
            return error
        count = self._reply.seal()
        if not self.output.muted:
            self._wire.put(self._reply.data, count)
        return SILENT

    def _measure(self) -> int:
        fields = self._scanner.fields
        count = fields[NUMBERS] if fields[COUNT] else 1
        if fields[COUNT] and (fields[COUNT] != 1 or fields[KINDS] != syntax.NUMBER):
            return EXECUTION_ERROR
        least = 1 if self._cell.values[COF] & TWO_WIRE else 0  # nothing could stop it there
        if not least <= count <= _MOST_VALUES:
            return EXECUTION_ERROR
        self.output.start(count or ENDLESS)
        return SILENT
