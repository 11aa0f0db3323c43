"""The store and its driver on the chip's model, with no firmware around them. Hours pass fast."""

from types import SimpleNamespace

from tocsin.core import ticks
from tocsin.core.keylist import KeyList
from tocsin.drivers.eeprom import Eeprom as Driver
from tocsin.storage.store import Store
from tocsin.storage.stored_list import StoredList
from tocsin_host.chips.eeprom import Eeprom as Chip

_BYTE_US = 90
_TICKS = 0x3FFFFFFF
_ONE_TASK = SimpleNamespace(current_task=lambda: None)
_QUIET_MS = 70  # after which the store has begun whatever it had put off


class _Sleep:
    def __init__(self, ms):
        self.ms = ms
        self.quick_turns, self.ports = 0, ()  # as a turnstile

    def __await__(self):
        yield self.ms


def resume(coroutine):
    """Run a coroutine of the firmware's up to its next pause, and return that pause's ms."""
    real = ticks.asyncio, ticks.sleep_ms, ticks.turnstile
    ticks.asyncio, ticks.sleep_ms, ticks.turnstile = _ONE_TASK, _Sleep, _Sleep(0)
    try:
        return coroutine.send(None)
    finally:
        ticks.asyncio, ticks.sleep_ms, ticks.turnstile = real
        ticks.reported.pop(None, None)


def _complain(breach):
    raise AssertionError(breach)


def restore_into(live):
    def restore(stored):
        live.clear()
        for item in items(stored):
            live.append(item)

    return restore


def items(keys):
    return [keys.item(position) for position in range(keys.count)]


class Bare:
    """Also stands for the I2C bus. `build` makes what uses the store, at each start."""

    def __init__(self, part, capacity=16):
        self.chip = Chip(part, _complain)
        self.capacity = capacity
        self.now_us = 0
        self.transfers = 0
        self.start()

    def build(self):
        self.live = KeyList(self.capacity)
        self.table = self.store.table(6, 19)
        self.table.fetch(0, self.table.count)
        self.stored_list = StoredList(self.store, self.live, restore_into(self.live))

    def ticks_us(self):
        return self.now_us & _TICKS

    def ticks_ms(self):
        return self.now_us // 1000 & _TICKS

    def start(self, seed=0, style="random"):
        """Cut the power, and run from its return until the stored list has been read."""
        self.power_on(seed, style)
        while not self.store.ready:
            assert self.store.foreign is None
            self.step()

    def power_on(self, seed=0, style="random"):
        chip = self.chip
        chip.power_off(self.now_us, seed, style)
        driver = Driver(self, 0x50, chip.size, chip.page_size)
        self.store = Store(driver, 1, self.ticks_ms)
        self.build()
        self.task = self.store.run()
        self._pause_ms = 0

    def step(self):
        """Let the store's pause pass, and run it to the next. False if it had nothing to do."""
        self.now_us += 1000 * self._pause_ms
        before = self.transfers
        self._pause_ms = resume(self.task)
        return self.transfers > before or not self._pause_ms

    def settle(self):
        """Run until the store is idle, with no page left that waits for a quiet moment."""
        for quiet_ms in (_QUIET_MS, 0):
            while self.step():
                pass
            self.now_us += 1000 * quiet_ms

    def wait(self, ms):
        end = self.now_us + ms * 1000
        while self.step():
            pass
        if ms >= 1000:
            self.settle()
        self.now_us = max(self.now_us, end)
        self._pause_ms = 0

    def writeto(self, _, data):
        self._address(bytes(data))
        self.chip.stop(self.now_us)

    def readfrom_mem_into(self, _, address, buffer, addrsize):
        self._address(address.to_bytes(addrsize // 8, "big"))
        buffer[:] = self.chip.read(len(buffer))
        self.now_us += _BYTE_US * (1 + len(buffer))

    def _address(self, data):
        self.transfers += 1
        if not self.chip.start(self.now_us):
            raise OSError("busy")
        for byte in data:
            self.chip.write(self.now_us, byte)
        self.now_us += _BYTE_US * (1 + len(data))
