"""A VISUAL panel's alarms, parameters and texts, as Modbus sees them.

The writes that need the access `configure` are in `settings`.
"""

from tocsin.alarms.engine import CONTACT, SEQUENCE, SHELVED
from tocsin.alarms.events import NOW
from tocsin.alarms.sequences import UNACKNOWLEDGED
from tocsin.core.buffers import copy, fill
from tocsin.core.ticks import pause
from tocsin.core.viper import const
from tocsin.modbus.frames import BAD_ADDRESS, BAD_VALUE, DONE, FAILURE, LATER, bit, put_mask
from tocsin.modbus.registers import AlarmRegisters
from tocsin.panels.visual.parameters import HEADING, RECORD_SIZE
from tocsin.panels.visual.texts import WIDTH

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.panels.visual.panel import VisualPanel

_COILS_PER_TURN = const(16)
_LINE = const(8)  # registers
_HANDLING = const(16)  # likewise

# In the blocks `windows` and `points`.
_SHELVED = const(0x40)
_CHATTERING = const(0x80)
_DELAYING = const(0x100)
_FOR_ALL = const(0xC1)  # of the low byte, but for bit 1
_FOR_SEQUENCES = const(0x3C)


class VisualRegisters(AlarmRegisters):
    def __init__(self, panel: "VisualPanel") -> None:
        super().__init__(panel.engine)
        self._panel = panel
        self._annunciator = panel.annunciator
        self._engine = panel.engine
        self._store = panel.device.store
        self._line = bytearray(WIDTH)

    def read_alarms(self, data: bytearray, at: int, offset: int, count: int) -> int:
        """One for each alarm number from 0: 1 while that alarm stands.

        Writing 1 raises it and 0 resets it, as the panel's own commands do. On a VISUAL16, writing
        a number other than 1 to 16 gives exception 2.
        """
        return self.read_standing(data, at, offset, count)

    async def write_alarms(self, data: bytearray, at: int, offset: int, count: int) -> int:
        annunciator = self._annunciator
        if not (annunciator.valid(offset) and annunciator.valid(offset + count - 1)):
            return BAD_ADDRESS
        for index in range(count):
            if bit(data, at, index):
                annunciator.raise_by_command(offset + index)
            else:
                annunciator.reset_by_command(offset + index)
            if index % _COILS_PER_TURN == _COILS_PER_TURN - 1:
                await pause()
        await self._store.saved()
        return DONE

    def read_actions(self, data: bytearray, at: int, offset: int, count: int) -> int:
        """Push buttons: each write of 1 presses one once. They read as 0.

        | Offset | [Action](handling.md#actions) |
        |---|---|
        | 0 | Acknowledge. For an alarm without a sequence, the same as mute |
        | 1 | Mute |
        | 2 | Reset all alarms |
        | 3 | First-out reset |
        | 4 | Test |
        """
        return put_mask(data, at, 0, offset, count)

    async def write_actions(self, data: bytearray, at: int, offset: int, count: int) -> int:
        for action in range(offset, offset + count):
            if bit(data, at, action - offset):
                self._panel.act(action)
        await self._store.saved()
        return DONE

    def read_shelved(self, data: bytearray, at: int, offset: int, count: int) -> int:
        """Inputs 1 to 16: 1 while [shelved](handling.md#shelving).

        Writing 1 shelves an input, and 0 brings it back. Writing 1 for an input whose options do
        not allow shelving gives exception 3.
        """
        return self.read_shelf(data, at, offset + 1, count)

    async def write_shelved(self, data: bytearray, at: int, offset: int, count: int) -> int:
        return await self.write_shelf(data, at, offset + 1, count)

    def read_shelf(self, data: bytearray, at: int, offset: int, count: int) -> int:
        """As `shelved`, for each point from number 0."""
        return self._put_bits(data, at, offset, count, _SHELVED, _SHELVED)

    async def write_shelf(self, data: bytearray, at: int, offset: int, count: int) -> int:
        if offset + count > self._engine.order.capacity:
            return BAD_ADDRESS
        handling = self._panel.load_handling()
        wanted = [(offset + index, bit(data, at, index)) for index in range(count)]
        for number, shelved in wanted:
            if shelved and not (
                handling.may_shelve(number) or self._engine.causes[number] & SHELVED
            ):
                return BAD_VALUE
        for number, shelved in wanted:
            if shelved:
                handling.conditioner.shelve(number)
            else:
                handling.conditioner.unshelve(number)
        await self._store.saved()
        return DONE

    def read_acknowledged(self, data: bytearray, at: int, offset: int, count: int) -> int:
        """One for each point from number 0: 1 while its alarm stands and is acknowledged.

        Writing 1 acknowledges that point alone, and writing 0 does nothing.
        """
        return self._put_bits(data, at, offset, count, 1 | UNACKNOWLEDGED, 1)

    async def write_acknowledged(self, data: bytearray, at: int, offset: int, count: int) -> int:
        if offset + count > self._engine.order.capacity:
            return BAD_ADDRESS
        for index in range(count):
            if bit(data, at, index):
                self._engine.acknowledge(False, NOW, offset + index)
                await pause()
        await self._store.saved()
        return DONE

    def read_windows(self, data: bytearray, at: int, offset: int, count: int) -> int:
        """The [state](handling.md) of inputs 1 to 16. Bits 2 to 5 are for inputs in a sequence.

        | Bit | Set while |
        |---|---|
        | 0 | The alarm of that number stands |
        | 1 | The input is in alarm, after its delays, shelved or not |
        | 2 | It is unacknowledged |
        | 3 | It sounds the horn |
        | 4 | It is first out |
        | 5 | It is in ringback |
        | 6 | It is shelved |
        | 7 | It is chattering |
        | 8 | An on or off delay is running |
        """
        engine = self._engine
        self.read_points(data, at, offset + 1, count)
        for number in range(offset + 1, offset + count + 1):
            kept = _FOR_ALL | (_FOR_SEQUENCES if engine.options[number] & SEQUENCE else 0)
            data[at] &= _DELAYING >> 8
            data[at + 1] = data[at + 1] & kept | (engine.causes[number] & CONTACT) << 1
            at += 2
        return DONE

    def read_points(self, data: bytearray, at: int, offset: int, count: int) -> int:
        """The [state](handling.md) of each point, from number 0. A point at rest reads as 0.

        The bits are those of `windows`, for every point with or without a sequence. Bit 1 is set
        while any source makes the point abnormal, and bit 9 while it is inhibited.
        """
        self._engine.put_states(data, at, offset, count)
        if handling := self._annunciator.handling:
            for number in handling.conditioner.chattering:
                if 0 <= number - offset < count:
                    data[at + 2 * (number - offset) + 1] |= _CHATTERING
            for key in handling.conditioner.delayed:
                if 0 <= (key >> 4) - offset < count:
                    data[at + 2 * ((key >> 4) - offset)] |= _DELAYING >> 8
        return DONE

    def read_handling(self, data: bytearray, at: int, offset: int, count: int) -> int:
        """The settings of the [alarm handling](handling.md) that all inputs share. Factory: 0.

        | Offset | Value |
        |---|---|
        | 0 | How long an input stays shelved: 1 to 1440 minutes, or 0 for 60 |
        | 1 | How many alarms in one period are chatter: 2 to 255, or 0 for 5 |
        | 2 | That period: 1 to 3600 s, or 0 for 60 |
        | 3 | 1 shows the overview from power-on |
        | 4 | 1 makes ringback pulse the relay as well as the buzzer |
        | 5 … 9 | The contact (or 0) that works acknowledge, mute, reset, first-out reset, test |
        | 10 … 15 | 0 |
        """
        handling = self._annunciator.handling
        if handling:
            handling.options().read(data, at, offset, count)
        else:
            fill(data, at, 0, 2 * count)
        return DONE

    def read_options(self, data: bytearray, at: int, offset: int, count: int) -> int:
        """The [alarm handling](handling.md) of input n, from offset 8 (n - 1). Factory: 0.

        | Offset | Value |
        |---|---|
        | 0 | Sequence: 0 none, 1 A, 2 M, 3 R, 4 F1A, 5 F1M, 6 F2A, 7 F2M, 8 F3A, 9 F3M |
        | 1 | 1 for option 1: mute stops the horn only |
        | 2 | 1 for option 4: no lock-in |
        | 3 | First-out group, 0 to 7 |
        | 4 | On delay, 0 to 65535 ms |
        | 5 | Off delay, 0 to 65535 ms |
        | 6 | 1 lets the operator or a master shelve it |
        | 7 | Chatter: 0 not watched, 1 reported, 2 reported and shelved |
        """
        return self.read_handling(data, at, _HANDLING + offset, count)

    def read_schedule(self, data: bytearray, at: int, offset: int, count: int) -> int:
        """The heading of the [alarm schedule](storage.md#the-alarm-schedule), or 0 without one.

        Write the lines first, and then all four registers at once, which puts the lines in force.
        If they do not fit the CRC, that gives exception 3 and the schedule in force stays.

        | Offset | Value |
        |---|---|
        | 0 | The number of its first line |
        | 1, 2 | How many lines it has: without the tags, and with them |
        | 3 | The CRC-16, started from 0, of the lines without the tags |
        """
        start = HEADING * RECORD_SIZE + 2 * offset
        copy(data, at, self._panel.handling_records.data, start, 2 * count)
        return DONE

    def read_lines(self, data: bytearray, at: int, offset: int, count: int) -> int:
        """The room for the schedule, in whole lines of 8 registers. A blank line reads as 0.

        Writing over a line that holds a text, or one that is not a schedule's, gives exception 3.
        """
        return self._panel.load_handling().keeper().read_lines(data, at, offset, count)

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

    def read_texts(self, data: bytearray, at: int, offset: int, count: int) -> int:
        """The texts: 8 registers to a line, and two characters to a register.

        First come the counter's line and the two idle lines. Line r (from 1) of message n then
        starts at offset 24 + 32 n + 8 (r - 1). A line never programmed reads as it is shown.
        Messages that the EEPROM has no room for give exception 2.
        """
        texts, first = self._panel.texts, offset // _LINE
        end = (offset + count + _LINE - 1) // _LINE
        if end > texts.table.count:
            return BAD_ADDRESS
        if not texts.fetch(first, end - first):
            return FAILURE if self._store.down() else LATER
        while count:
            skipped = offset % _LINE
            taken = min(count, _LINE - skipped)
            texts.read(offset // _LINE, self._line, 0)
            at = copy(data, at, self._line, 2 * skipped, 2 * taken)
            offset += taken
            count -= taken
        return DONE

    def _put_bits(
        self, data: bytearray, at: int, first: int, count: int, mask: int, on: int
    ) -> int:
        word = self._line
        fill(data, at, 0, count + 7 >> 3)
        for index in range(count):
            self._engine.put_states(word, 0, first + index, 1)
            data[at + (index >> 3)] |= (word[1] & mask == on) << (index & 7)
        return DONE
