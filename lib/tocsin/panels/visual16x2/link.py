"""Carries out a host's commands, one at a time. An OK is sent once its change is in the EEPROM."""

from tocsin.core.buffers import write_decimal
from tocsin.core.ticks import elapsed
from tocsin.core.viper import const
from tocsin.io.inputs import INPUTS
from tocsin.kit import ACTED, AWAITING, EXPECTING, SOON
from tocsin.panels.visual.base import VisualPanel, spell_contacts
from tocsin.panels.visual.parameters import MODE, TYPES
from tocsin.panels.visual.spelling import take_letter, take_types
from tocsin.panels.visual.texts import FIXED, LINES, line_of
from tocsin.panels.visual16x2 import scanner as frames

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Port
    from tocsin.storage.table import Table

_POSITIONS = const(64)

_LISTENING = const(0)
_HOLDING = const(1)  # a request that cannot run yet
_SAVING = const(2)
_REPLYING = const(3)  # once the delay is over


class CommandLink:
    def __init__(self, panel: VisualPanel, port: "Port", address: int) -> None:
        self.scanner = frames.Scanner(address)
        self._panel = panel
        self._port = port
        self._kit = panel.kit
        self._store = panel.kit.store
        self._annunciator = panel.annunciator
        self._reply = bytearray(b"&" * frames.LONGEST_REPLY)
        self._state = _LISTENING
        self._outcome = 0
        self._delay_us = 1000 * panel.kit.settings.get("reply_delay_ms", 0)
        self._asked_at = self._reply_size = 0
        self._table: Table | None = None  # that the reply waits for, besides the alarm list
        # Each returns the length of its reply, or 0 if a value is out of range.
        self._commands = {
            frames.READ_INPUTS: self._read_inputs,
            frames.READ_ALARM: self._read_alarm,
            frames.SHOW: self._show,
            frames.RESUME: self._resume,
            frames.RAISE: self._raise,
            frames.RESET: self._reset,
            frames.STORE_FIXED_TEXT: self._store_fixed_text,
            frames.STORE_TEXT: self._store_text,
            frames.CONFIGURE: self._configure,
        }

    @property
    def rejected(self) -> int:
        return self.scanner.rejected

    def serve(self) -> int:
        port = self._port
        if port.receive() and self._state == _LISTENING:
            found = self.scanner.scan(port)
            self._outcome = self._ending() if found == frames.ENDING else 0
            if found == frames.REQUEST:
                self._state = _HOLDING
                self._asked_at = self._kit.wiring.ticks_us()
                if self._kit.hurry and self._is_slow():
                    return EXPECTING  # the other port has its turn first
        if self._state == _LISTENING:
            return self._outcome
        if self._state == _REPLYING:
            self._send(self._reply_size)
            return 0
        if self._state == _SAVING:
            self._acknowledge()
        elif self._kit.replying and self._is_slow():
            return EXPECTING
        elif port.has_room(frames.LONGEST_REPLY) and self._can_run():
            self._run()
            return ACTED | AWAITING if self._state else ACTED
        return AWAITING if self._state else 0

    def _ending(self) -> int:
        """A text waits for the write that is under way, so that had better go on."""
        if self._kit.queued and self.scanner.line[1] == frames.STORE_TEXT:
            return SOON | AWAITING
        return EXPECTING

    def _can_run(self) -> bool:
        """Just after power-on, whatever concerns the alarm list waits until that has been read."""
        if self._panel.alarms_known():
            return True
        command = self.scanner.command
        return command == frames.READ_INPUTS or command == frames.SHOW or command == frames.RESUME

    def _is_slow(self) -> bool:
        command = self.scanner.command
        return command != frames.READ_INPUTS and command != frames.READ_ALARM

    def _run(self) -> None:
        self._state = _LISTENING
        self._table = None
        count = self._commands[self.scanner.command]()
        if not count:
            self.scanner.reject()
        elif self._state == _LISTENING:
            self._send(frames.seal(self._reply, count))

    def _send(self, size: int) -> None:
        if self._delay_us and elapsed(self._kit.wiring.ticks_us(), self._asked_at) < self._delay_us:
            self._state = _REPLYING
            self._reply_size = size
        else:
            self._state = _LISTENING
            self._port.send(self._reply, size)

    def _acknowledge(self) -> None:
        table = self._table
        if self._store.down():
            # An alarm's OK tells that it stands. A text's would tell that it is safe: no OK.
            if table:
                self._state = _LISTENING
                return
        elif (table and table.unsaved) or (
            table is not self._panel.texts.table and self._annunciator.ledger.unsaved()
        ):
            return
        self._send(frames.seal(self._reply, self._ok()))

    def _ok(self) -> int:
        reply = self._reply
        reply[1] = self.scanner.command
        reply[2] = 0x4F
        reply[3] = 0x4B
        return 4

    def _ok_once_saved(self, table: "Table | None") -> int:
        self._state = _SAVING
        self._table = table
        return self._ok()

    def _read_inputs(self) -> int:
        return spell_contacts(self._reply, 1, self._panel.closed)

    def _read_alarm(self) -> int:
        position = self.scanner.number - 1
        if not 0 <= position < _POSITIONS:
            return 0
        alarms = self._annunciator.alarms
        number = alarms.number(position) if position < alarms.order.count else 0
        write_decimal(self._reply, 1, 3, number)
        return 4

    def _show(self) -> int:
        request = self.scanner
        if not 1 <= request.row <= 2:
            return 0
        self._panel.viewer.show_host_text(request.row - 1, request.line, request.text, request.size)
        return self._ok()

    def _resume(self) -> int:
        self._panel.viewer.resume()
        return self._ok()

    def _raise(self) -> int:
        if not self._annunciator.valid(self.scanner.number):
            return 0
        self._annunciator.raise_alarm(self.scanner.number)
        return self._ok_once_saved(None)

    def _reset(self) -> int:
        number = self.scanner.number
        if number == frames.ALL:
            self._annunciator.reset_all()
        elif self._annunciator.valid(number):
            self._annunciator.reset(number)
        else:
            return 0
        return self._ok_once_saved(None)

    def _store_fixed_text(self) -> int:
        return self._store_line(self.scanner.row) if self.scanner.row < FIXED else 0

    def _store_text(self) -> int:
        request = self.scanner
        if not (self._annunciator.valid(request.number) and 1 <= request.row <= LINES):
            return 0
        return self._store_line(line_of(request.number, request.row - 1))

    def _store_line(self, line: int) -> int:
        request = self.scanner
        if not self._panel.texts.store(line, request.line, request.text, request.size):
            return 0
        table = self._panel.texts.table
        if table.unsaved == 1:  # an alarm waits for one text at most
            self._store.awaited = table
        return self._ok_once_saved(table)

    def _configure(self) -> int:
        request = self.scanner
        annunciator = self._annunciator
        draft = self._panel.draft()
        for parameter in range(TYPES):
            if not take_letter(draft, parameter, request.line[request.text + INPUTS + parameter]):
                return 0
        if draft[MODE] >= len(annunciator.numbers):
            return 0
        if not take_types(draft, request.line, request.text):
            return 0
        annunciator.configure(draft)
        return self._ok_once_saved(annunciator.record)
