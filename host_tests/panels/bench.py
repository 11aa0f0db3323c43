"""Works a panel from outside: its supply, its contacts and its keys. Times are in milliseconds."""

from contextlib import contextmanager

BOOT_MS = 400  # until the store is open; a virtual rig loads its code in no time
SETTLE_MS = 120  # for the debounce, the EEPROM and a full redraw

_START_SCREEN = "Tocsin "
_LONGEST_START_MS = 5000
_LOOK_MS = 250
_REST_MS = 500  # for the store to finish its writes, which allocate


@contextmanager
def allocating_nothing(rig):
    """Let the panel come to rest, and then lock its heap, if it runs on MicroPython.

    The supervisor catches a task's MemoryError, so it is the healthy output that tells of one.
    """
    rig.run(_REST_MS)
    rig.lock_heap(True)
    yield
    rig.run(SETTLE_MS)
    rig.lock_heap(False)
    state = rig.state()
    assert (state["healthy"], state["restarts"]) == (True, 0), "the firmware has allocated"


class Operator:
    """Every action runs the rig on until its effects can be seen."""

    def __init__(self, rig):
        self.rig = rig

    def start(self):
        """Power on, and wait until the start screen, if there is one, has gone."""
        self.rig.power(True)
        self.rig.run(BOOT_MS)
        waited = 0
        while self.lines()[0].startswith(_START_SCREEN):
            assert waited < _LONGEST_START_MS, "the start screen stays"
            self.rig.run(SETTLE_MS)
            waited += SETTLE_MS
        self.rig.run(SETTLE_MS)
        return self

    def power_cycle(self):
        self.rig.power(False)
        self.rig.run(100)
        return self.start()

    def lines(self):
        """The display's rows, without the spaces at their ends."""
        return [line.rstrip(" ") for line in self.rig.state()["lines"]]

    def screens(self, ms):
        """What the display shows, at each look, for so long."""
        seen = []
        for _ in range(ms // _LOOK_MS):
            self.rig.run(_LOOK_MS)
            seen.append(self.lines())
        return seen

    def relay(self):
        return self.rig.state()["relay"]

    def close(self, *numbers):
        self._set_inputs(numbers, True)

    def open(self, *numbers):
        self._set_inputs(numbers, False)

    def pulse(self, number, ms=20):
        self.rig.set_input(number, True)
        self.rig.set_input(number, False, after_ms=ms)
        self.rig.run(ms + SETTLE_MS)

    def press(self, *keys):
        self._set_keys(keys, True)
        self.rig.run(SETTLE_MS)

    def release(self, *keys):
        self._set_keys(keys, False)
        self.rig.run(SETTLE_MS)

    def hold(self, *keys, ms):
        self._set_keys(keys, True)
        self.rig.run(ms)
        self.release(*keys)

    def tap(self, *keys):
        """Press the keys together, briefly."""
        self.hold(*keys, ms=50)

    def _set_inputs(self, numbers, closed):
        for number in numbers:
            self.rig.set_input(number, closed)
        self.rig.run(SETTLE_MS)

    def _set_keys(self, keys, down):
        for key in keys:
            self.rig.set_key(key, down)
