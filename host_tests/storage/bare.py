"""The store and its driver on the chip's model, with no firmware around them. Hours pass fast."""

from tocsin.core.keylist import KeyList
from tocsin.drivers.eeprom import Eeprom as Driver
from tocsin.storage.ledger import Ledger
from tocsin.storage.store import Store
from tocsin_host.chips.eeprom import Eeprom as Chip

_BYTE_US = 90
_TICKS = 0x3FFFFFFF


def _complain(breach):
    raise AssertionError(breach)


def items(keys):
    return [keys.item(position) for position in range(keys.count)]


class Bare:
    """Also stands for the I2C bus. `build` makes what uses the store, at each start."""

    def __init__(self, part, capacity=16):
        self.chip = Chip(part, _complain)
        self.capacity = capacity
        self.now_us = 0
        self.start()

    def build(self):
        self.live = KeyList(self.capacity)
        self.table = self.store.table(6, 19)
        self.table.fetch(0, self.table.count)
        self.ledger = Ledger(self.store, self.live, self.live.assign)

    def start(self, seed=0, style="random"):
        """Cut the power, and run from its return until the stored list has been read."""
        chip = self.chip
        chip.power_off(self.now_us, seed, style)
        driver = Driver(self, 0x50, chip.size, chip.page_size, lambda: self.now_us & _TICKS)
        self.store = Store(driver, 1, lambda: self.now_us // 1000 & _TICKS)
        self.build()
        while not self.ledger.restored:
            self.step()

    def step(self):
        """False if the store had nothing to do."""
        worked = self.store.step()
        if not worked:
            self.now_us += 2500
        return worked or self.store.memory.busy

    def settle(self):
        while self.step() or self.step():
            pass

    def wait(self, ms):
        end = self.now_us + ms * 1000
        self.settle()
        self.now_us = max(self.now_us, end)

    def write(self, _, data, count):
        self._address(data[:count])
        self.chip.stop(self.now_us)
        return True

    def read(self, _, address, buffer, count):
        self._address(address.to_bytes(2, "big"))
        buffer[:count] = self.chip.read(count)
        self.now_us += _BYTE_US * (1 + count)
        return True

    def _address(self, data):
        if not self.chip.start(self.now_us):
            raise OSError("busy")
        for byte in data:
            self.chip.write(self.now_us, byte)
        self.now_us += _BYTE_US * (1 + len(data))
