"""IO1 to IO3. Each is a key, a plain input, an output, or a bit of a presentation's number.

Masks have a bit for each line. A closed contact is logic 0.
"""

from tocsin.core.ticks import elapsed
from tocsin.core.viper import const
from tocsin.io.keys import Keys
from tocsin.panels.qtp03.data import KEY_CODES, LINES, ROLES
from tocsin.ui import health as faults

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.io.inputs import Inputs
    from tocsin.panels import Device
    from tocsin.panels.qtp03.data import Data

PRESENTING = const(0)
OUTPUT = const(1)
KEY = const(3)  # and 2 is a plain input

NO_CODE = const(0xFF)
ALL = const(0b111)

_RISE_MS = const(2)  # for a released output to be sampled high


class Lines:
    def __init__(self, device: "Device", data: "Data") -> None:
        self.closed = 0  # debounced
        self.keys = Keys()
        self._device = device
        self._options = data.options.data
        self._inputs = device.wiring.inputs
        self._caught = 0  # the lines that have closed since the last tick, however briefly
        self._sample = 0  # the keys as the last tick saw them
        self._live_keys = self._presenting = self._outputs = self._low = 0
        self._driven = 0
        self._rising = 0  # released outputs that the debouncer has not yet seen high
        self._released_at = 0
        self._lent = False
        self._pressed = 0  # the last press, until `take_press` hands it to the local set-up
        # Made now, so that a change of role allocates nothing. One that is off is still an input.
        self._switches = [device.wiring.output_line(index) for index in range(LINES)]

    def take_roles(self) -> None:
        """Call when a role or a key's code has changed."""
        options = self._options
        self._live_keys = self._presenting = self._outputs = 0
        for index in range(LINES):
            role = options[ROLES + index]
            if role == PRESENTING:
                self._presenting |= 1 << index
            elif role == OUTPUT:
                self._outputs |= 1 << index
                if not self._switches[index]:
                    self._device.faults |= faults.NO_OUTPUTS
            elif role == KEY and options[KEY_CODES + index] != NO_CODE:
                self._live_keys |= 1 << index
        self._low &= self._outputs
        self._drive()

    def on_input(self, index: int, inputs: "Inputs") -> None:
        bit = 1 << index & ALL
        closed = inputs.levels() & bit
        self._caught |= closed & ~self.closed
        self.closed = self.closed & ~bit | closed

    def tick(self, now_ms: int) -> None:
        if self._rising:
            self._rising &= self.closed | self._inputs.newest() | self._inputs.restless()
        keys = (ALL if self._lent else self._live_keys) & ~self._rising
        sample = (self.closed | self._caught) & keys
        if sample != self._sample:  # keys take two equal samples, but these are debounced already
            self._sample = sample
            self.keys.update(sample, now_ms)
        self.keys.update(sample, now_ms)
        self._pressed = self.keys.pressed or self._pressed
        self._caught = 0

    def take_press(self) -> int:
        """The keys of the last press since the last call, or 0."""
        pressed = self._pressed
        self._pressed = 0
        return pressed

    def key_code(self) -> int:
        """The code to send for this tick, or NO_CODE. Of several keys, the highest counts."""
        down = self.keys.down
        index = 2 if down & 4 else down >> 1
        return self._options[KEY_CODES + index] if (self.keys.typed & down) >> index else NO_CODE

    def combination(self) -> int:
        return ALL ^ self.closed & self._presenting

    def steady(self) -> bool:
        """False if the combination has changed, and the debouncer has yet to say so."""
        return not (self._inputs.newest() ^ self.closed) & self._presenting

    def settling(self) -> bool:
        """True while the last sample may be from before a line was released."""
        if not self._inputs.newest() & self._rising:
            return False
        return elapsed(self._device.ticks_ms(), self._released_at) < _RISE_MS

    def read(self) -> int:
        return ALL & ~(self._inputs.newest() | self._driven)

    def write(self, levels: int) -> None:
        self._low = self._outputs & ~levels
        self._drive()

    def lend(self, lent: bool) -> None:
        """While the lines are lent to the local set-up, they are keys whatever their roles."""
        self._lent = lent
        self.keys.forget()
        self._drive()

    def _drive(self) -> None:
        low = 0 if self._lent else self._low
        if low != self._driven:
            if self._driven & ~low:
                self._released_at = self._device.ticks_ms()
            self._rising = (self._rising | self._driven) & ~low
            self._driven = low
            for index in range(LINES):
                switch = self._switches[index]
                if switch:
                    switch.set(low >> index & 1 == 1)
