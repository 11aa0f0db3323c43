"""The rules by which alarms come and go, and the parameters that steer them."""

from tocsin.core.alarms import HELD, RELAY, AlarmList
from tocsin.core.buffers import copy
from tocsin.core.debounce import INPUTS
from tocsin.core.keylist import KeyList
from tocsin.panels.visual.parameters import (
    MEMORY,
    MODE,
    NORMALLY_CLOSED,
    ON_OFF,
    SILENT,
    SIZE,
    TYPES,
    WITH_MEMORY,
)
from tocsin.storage.ledger import Ledger
from tocsin.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from tocsin.storage.store import Store


class Annunciator:
    """`numbers` has the alarm numbers of each input mode that the panel can take."""

    def __init__(self, store: "Store", numbers: "Sequence[range]", factory_mode: int) -> None:
        self.numbers = numbers
        self.parameters = bytearray(SIZE)  # change them through `configure`
        self.parameters[MODE] = factory_mode
        self.record = store.table(1, SIZE)
        self.record.fetch(0)
        self.alarms = AlarmList(numbers[-1].stop)
        self.ledger = Ledger(store, self.alarms.order, self._restore)
        self._no_alarms = KeyList(numbers[-1].stop)
        # These three have one bit for each input.
        self._closed = 0
        self._seen = 0
        self._raised = 0  # its latest change added its alarm

    def valid(self, number: int) -> bool:
        numbers = self.numbers[self.parameters[MODE]]
        return numbers.start <= number < numbers.stop

    def configure(self, parameters: bytearray) -> None:
        self.record.put(0, parameters)
        self.follow_record()

    def follow_record(self) -> None:
        """Act on the stored parameters, if they have changed or have just been read."""
        record = self.record
        if not (record.changed and record.present(0)):
            return
        record.changed = False
        parameters = self.parameters
        if record.data[MODE] != parameters[MODE]:
            self.alarms.clear()
        copy(parameters, 0, record.data, 0, SIZE)
        self.ledger.follow(self.alarms.order if self._latching() else self._no_alarms)
        self._review_inputs()
        self.alarms.touched = True

    def take_contact(self, index: int, levels: int, overtakers: int) -> None:
        bit = 1 << index
        self._closed = self._closed & ~bit | levels & bit
        self._seen |= bit
        self._raised &= ~bit
        if self.parameters[MODE] != ON_OFF:
            return
        alarms = self.alarms
        if not self._in_alarm(index):
            self._let_go(index + 1)
        elif not alarms.order.has(index + 1):
            # A contact that bounces is reported late, but its first edge decides its place.
            overtakers &= self._raised
            count = alarms.order.count
            ahead_of = count if overtakers else 0
            while ahead_of and not overtakers >> (alarms.number(count - ahead_of) - 1) & 1:
                ahead_of -= 1
            alarms.add(index + 1, self._relay_flag(index), ahead_of)
            self._raised |= bit

    def raise_alarm(self, number: int, with_relay: bool = True) -> None:
        """Raise an alarm by command or by code. An ON/OFF input's type decides on the relay."""
        flags = RELAY if with_relay else 0
        if self.parameters[MODE] == ON_OFF:
            flags = self._relay_flag(number - 1)
        self.alarms.add(number, flags | HELD)

    def reset(self, number: int) -> None:
        alarms = self.alarms
        if self.parameters[MODE] == ON_OFF and self._in_alarm(number - 1):
            position = alarms.order.position(number)
            alarms.set_flags(position, alarms.flags(position) & RELAY)
        else:
            alarms.remove(number)

    def reset_all(self) -> None:
        if self.parameters[MODE] == ON_OFF:
            for index in range(INPUTS):
                self.reset(index + 1)
        else:
            self.alarms.clear()
        self.ledger.forgive()

    def _latching(self) -> bool:
        return self.parameters[MEMORY] == WITH_MEMORY

    def _in_alarm(self, index: int) -> bool:
        normally_closed = self.parameters[TYPES + index] & NORMALLY_CLOSED != 0
        return self._seen >> index & 1 == 1 and self._closed >> index & 1 != normally_closed

    def _relay_flag(self, index: int) -> int:
        return 0 if self.parameters[TYPES + index] & SILENT else RELAY

    def _let_go(self, number: int) -> None:
        position = self.alarms.order.position(number)
        if position >= 0 and not self._latching() and not self.alarms.flags(position) & HELD:
            self.alarms.remove(number)

    def _review_inputs(self) -> None:
        if self.parameters[MODE] != ON_OFF:
            return
        alarms = self.alarms
        for index in range(INPUTS):
            if self._seen >> index & 1:
                self.take_contact(index, self._closed, 0)
            position = alarms.order.position(index + 1)
            if position >= 0:
                alarms.set_flags(position, alarms.flags(position) & HELD | self._relay_flag(index))

    def _restore(self, saved: KeyList) -> None:
        self.follow_record()
        alarms = self.alarms
        if self._latching():
            alarms.restore(saved)
            # The list can be of another mode if the parameters were lost, or never stored.
            if self.parameters[MODE] < len(self.numbers) - 1:
                for position in range(alarms.order.count - 1, -1, -1):
                    if not self.valid(alarms.number(position)):
                        alarms.remove(alarms.number(position))
