"""A VISUAL panel's alarms, parameters and texts, as Modbus sees them."""

from tocsin.core.buffers import copy
from tocsin.core.words import BAD_ADDRESS, BAD_VALUE, DONE, FAILURE, LATER, bit, word
from tocsin.panels.visual.parameters import MODE, TYPES
from tocsin.panels.visual.texts import WIDTH
from tocsin.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.panels.visual.base import VisualPanel

_COILS_PER_TURN = const(16)
_LINE = const(8)  # registers


class VisualRegisters:
    def __init__(self, panel: "VisualPanel") -> None:
        self._panel = panel
        self._annunciator = panel.annunciator
        self._order = panel.annunciator.alarms.order
        self._store = panel.kit.store
        self._line = bytearray(WIDTH)
        self._request: bytearray | None = None  # whose coils are being written
        self._written = 0

    def count_alarms(self) -> int:
        return self._order.count if self._panel.alarms_known() else LATER

    def read_list(self, data: bytearray, at: int, offset: int, count: int) -> int:
        if not self._panel.alarms_known():
            return LATER
        self._order.put_keys(data, at, offset, count)
        return DONE

    def read_standing(self, data: bytearray, at: int, offset: int, count: int) -> int:
        """One for each alarm number from 0: 1 while that alarm stands."""
        if not self._panel.alarms_known():
            return LATER
        self._order.put_presence(data, at, offset, count)
        return DONE

    def read_alarms(self, data: bytearray, at: int, offset: int, count: int) -> int:
        """One for each alarm number from 0: 1 while that alarm stands.

        Writing 1 raises it and 0 resets it, as the panel's own commands do. Writing a number that
        the input mode lacks gives exception 2.
        """
        return self.read_standing(data, at, offset, count)

    def write_alarms(self, data: bytearray, at: int, offset: int, count: int) -> int:
        annunciator = self._annunciator
        if self._request is not data:
            if not (annunciator.valid(offset) and annunciator.valid(offset + count - 1)):
                return BAD_ADDRESS
            if not self._panel.alarms_known():
                return LATER
            self._request = data
            self._written = 0
        end = min(count, self._written + _COILS_PER_TURN)
        for index in range(self._written, end):
            if not annunciator.valid(offset + index):  # the mode has changed meanwhile
                continue
            if bit(data, at, index):
                annunciator.raise_alarm(offset + index)
            else:
                annunciator.reset(offset + index)
        self._written = end
        if end < count or (annunciator.ledger.unsaved() and not self._store.down()):
            return LATER
        self._request = None
        return DONE

    def read_parameters(self, data: bytearray, at: int, offset: int, count: int) -> int:
        """The parameters, each valued as the place of its choice in the front menu.

        | Offset | Value |
        |---|---|
        | 0 | Input mode: 0 ON/OFF, 1 BCD, 2 binary. A change clears the alarm list |
        | 1 | Display: 0 first event, 1 sequence |
        | 2 | Memory: 0 with, 1 without |
        | 3 … 18 | The type of inputs 1 … 16: add 1 for no relay, and 2 for normally closed |
        """
        for index in range(count):
            data[at + 2 * index] = 0
            data[at + 2 * index + 1] = self._annunciator.parameters[offset + index]
        return DONE

    def write_parameters(self, data: bytearray, at: int, offset: int, count: int) -> int:
        annunciator = self._annunciator
        draft = self._panel.draft()
        for index in range(count):
            parameter = offset + index
            choices = 4 if parameter >= TYPES else 2
            value = word(data, at, index)
            if value >= (len(annunciator.numbers) if parameter == MODE else choices):
                return BAD_VALUE
            draft[parameter] = value
        if self._store.down():
            return FAILURE
        if not self._panel.alarms_known():
            return LATER
        annunciator.configure(draft)
        return LATER if annunciator.record.unsaved or annunciator.ledger.unsaved() else DONE

    def read_texts(self, data: bytearray, at: int, offset: int, count: int) -> int:
        """The texts: 8 registers to a line, and two characters to a register.

        First come the counter's line and the two idle lines. Line r (from 1) of message n then
        starts at offset 24 + 32 n + 8 (r - 1). A line never programmed reads as it is shown.
        Messages that the EEPROM has no room for give exception 2.
        """
        result = self._fetch(offset, count)
        if result == DONE:
            self._exchange(data, at, offset, count, False)
        return result

    def write_texts(self, data: bytearray, at: int, offset: int, count: int) -> int:
        result = self._fetch(offset, count)
        if result == DONE and not self._store.down():
            if self._panel.texts.table.unsaved:  # those of this request, or they might fill it
                return LATER
            self._exchange(data, at, offset, count, True)
            return LATER if self._panel.texts.table.unsaved else DONE
        return result or FAILURE

    def _fetch(self, offset: int, count: int) -> int:
        texts = self._panel.texts
        first = offset // _LINE
        end = (offset + count + _LINE - 1) // _LINE
        if end > texts.table.count:
            return BAD_ADDRESS
        if texts.fetch(first, end - first):
            return DONE
        return FAILURE if self._store.down() else LATER

    def _exchange(self, data: bytearray, at: int, offset: int, count: int, storing: bool) -> None:
        texts = self._panel.texts
        line = self._line
        while count and texts.fetch(offset // _LINE, 1):  # a new line can push a later one out
            skipped = offset % _LINE
            taken = min(count, _LINE - skipped)
            texts.read(offset // _LINE, line, 0)
            if storing:
                copy(line, 2 * skipped, data, at, 2 * taken)
                texts.store(offset // _LINE, line, 0, WIDTH)
            else:
                copy(data, at, line, 2 * skipped, 2 * taken)
            at += 2 * taken
            offset += taken
            count -= taken
