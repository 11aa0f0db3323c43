"""One line to a host: who may talk, and the order in which commands are run and answered.

Commands run one after another. One that comes during MSV?n waits for its end, and during an endless
output only STP, RES and a selection count. A selection, such as S03, says which cell on a bus is to
listen and to talk.
"""

from tocsin.alarms.events import ALL, RESET
from tocsin.core.ticks import hold_slow_tasks, pause
from tocsin.core.viper import const
from tocsin.panels.pw20i import scanner as syntax
from tocsin.panels.pw20i.cell import EXECUTION_ERROR
from tocsin.panels.pw20i.commands import DONE, SILENT, Commands
from tocsin.panels.pw20i.output import BUS, CONTINUOUS, ENDLESS, TWO_WIRE, Output
from tocsin.panels.pw20i.queries import Queries, Reply
from tocsin.panels.pw20i.scanner import COUNT, KINDS, NAME, NUMBERS, QUERY, SELECTS, name_of
from tocsin.panels.pw20i.values import ADR, BAUD, COF, PARITY

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Awaitable

    from tocsin.panels.pw20i.cell import Cell
    from tocsin.panels.pw20i.wire import Wire

_EVERY_CELL = const(98)
_MOST_VALUES = const(65535)
_COMMANDS_PER_TURN = const(3)
_SETTING = const(-1)  # in place of a result: the command is for `Commands` to carry out

_COF = name_of(b"COF")
_MAV = name_of(b"MAV")
_MSV = name_of(b"MSV")
_RES = name_of(b"RES")
_STP = name_of(b"STP")
_TAS = name_of(b"TAS")


class CellLink:
    def __init__(self, cell: "Cell", wire: "Wire") -> None:
        self.output = Output(cell, wire)
        self.line_changed = False  # BDR may have changed
        self.rejected = 0  # in 16 bits
        self._cell = cell
        self._wire = wire
        self._scanner = scanner = syntax.Scanner()
        self._reply = Reply()
        self._queries = Queries(cell, wire, self._reply)
        self._commands = Commands(cell, scanner, self._pause)
        self._listening = True  # selected, alone or with all
        self._stop_in = 0  # how many commands wait in the queue, up to an STP or a RES

    def restart(self, may_flow: bool) -> None:
        """Power-on and RES. Only the link that `may_flow` starts a continuous output."""
        self.line_changed = self._listening = True
        self._scanner.resume()
        output = self.output
        output.stop()
        output.muted = output.paused = False
        if may_flow and self._cell.values[COF] & CONTINUOUS:
            output.start(ENDLESS, True)

    async def run(self) -> None:
        scanner, fields = self._scanner, self._scanner.fields
        behind = False
        while True:
            if self._wire.receive():
                self._listen()
                if not scanner.waiting:
                    hold_slow_tasks()  # for the rest of the command
            # A setting is answered before the measuring has caught up, but not twice in a row.
            behind = not behind and scanner.waiting > 0 and not self.output.left
            if not behind:
                self._cell.measure()
                self._wire.receive()  # that can take as long as a whole command
            turns = _COMMANDS_PER_TURN
            while turns and (scanner.waiting or self.line_changed or self._has_bytes()):
                turns -= 1
                self._listen()
                while not self._set_line():
                    await self._pause()
                if not (scanner.waiting and self._may_run()):
                    continue
                scanner.parse()
                if behind and (fields[QUERY] or fields[SELECTS] >= 0 or not fields[COUNT]):
                    self._cell.measure()
                while self._awaits_value():
                    await self._pause()
                result = self._run()
                setting = result == _SETTING
                if setting:
                    result = await self._set()
                scanner.drop()
                if self._stop_in:
                    self._stop_in -= 1
                while not self._set_line():  # BDR is answered at its new rate
                    await self._pause()
                if result != SILENT:
                    self._tell(result)
                if setting and result == DONE:
                    self._reconfigure()
            self._transmit()
            await pause()

    def _pause(self) -> "Awaitable[None]":
        """For a command that waits. Meanwhile the cell measures, listens and sends."""
        if self._wire.receive():  # first, so that an XOFF holds back the values that are formed now
            self._listen()
        self._cell.measure()
        self._transmit()
        return pause()

    def _reconfigure(self) -> None:
        """That takes a seventh of the time within which a setting is answered, so it comes last."""
        if not self._has_bytes():
            self._transmit()
        self._cell.chain.reconfigure()
        self._wire.receive()  # which lets go of an RS-485 line

    def _has_bytes(self) -> bool:
        return self._wire.port.start < self._wire.port.end

    def _listen(self) -> None:
        """Move the port's bytes into the scanner's queue, up to the end of a command."""
        scanner = self._scanner
        port = self._wire.port
        # After XOFF it must read on to find the XON, even if that costs commands.
        if port.start < port.end and (scanner.has_room() or self.output.paused):
            if scanner.scan(port) and (scanner.newest_is(_STP) or scanner.newest_is(_RES)):
                self._stop_in = scanner.waiting
            self.output.paused = scanner.paused() and not self.output.muted

    def _transmit(self) -> None:
        output = self.output
        if output.paused:
            return
        if output.left and output.flowing():
            self._wire.send_now()
        else:
            self._wire.flush()

    def _set_line(self) -> bool:
        """Put a change of BDR into effect. False while that must wait for what is being sent."""
        values = self._cell.values
        if self.line_changed and self._wire.set_line(values[BAUD], values[PARITY]):
            self.line_changed = False
        return not self.line_changed

    def _may_run(self) -> bool:
        """Whether it is the next command's turn. An STP or a RES in the queue cuts MSV?n short."""
        output = self.output
        if output.left > 0 and output.several and self._stop_in:
            output.stop()
        return output.left < 0 or (output.left == 0 and self._wire.has_room())

    def _awaits_value(self) -> bool:
        """A selection that fetches a value waits until there is one, or the host has gone on."""
        scanner = self._scanner
        ours = scanner.fields[SELECTS] == self._cell.values[ADR]
        return ours and scanner.waiting == 1 and self.output.unready() and self._is_selection()

    async def _set(self) -> int:
        result = await self._commands.run()
        is_format = self._scanner.fields[NAME] == _COF and result == DONE
        if is_format and self._cell.values[COF] & CONTINUOUS:
            self.output.start(ENDLESS, True)
        return result

    def _tell(self, result: int) -> None:
        cell = self._cell
        if result:
            cell.errors |= result
            self.rejected = self.rejected + 1 & 0xFFFF
        if not (self.output.muted or cell.values[COF] & TWO_WIRE):
            self._wire.put(b"?\r\n" if result else b"0\r\n", 3)

    def _run(self) -> int:
        """Carry out the command in the scanner's fields, unless it is a setting."""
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
        if not self._listening or name == syntax.OVERHEARD:
            return SILENT
        if name == _RES and bare:
            self._cell.device.recorder.record(RESET, ALL)
            self._cell.restart()
            return SILENT
        if output.left:
            return SILENT
        if fields[QUERY]:
            return self._answer()
        return EXECUTION_ERROR if name == _STP or name == _RES else _SETTING

    def _is_selection(self) -> bool:
        """Whether a command that ends like a selection is one.

        On two wires a muted cell also hears the other cells' values. Such a value has no
        terminator, so it comes as junk in front of the next selection.
        """
        fields = self._scanner.fields
        queue = self._scanner.queue
        if fields[NAME] == syntax.SELECT and (queue[2] == 0x3B or queue[3] == 0x3B):
            return True
        output = self.output
        return output.muted and (output.left < 0 or fields[NAME] != _TAS or fields[COUNT] != 1)

    def _select(self, number: int) -> int:
        ours = number == self._cell.values[ADR]
        output = self.output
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
