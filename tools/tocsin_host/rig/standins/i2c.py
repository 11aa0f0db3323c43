"""`machine.I2C`. A transfer blocks for nine clocks a byte, and interrupts go on meanwhile."""

from tocsin_host.rig.bus import CLOCKS_PER_BYTE
from tocsin_host.rig.processor import Processor
from tocsin_host.rig.standins.pin import Pin, hand_over

# MicroPython's numbers, which are not those of every host.
_EIO = 5
_ENODEV = 19
_ETIMEDOUT = 110
_ESP32_ETIMEDOUT = 116

_ESP32_TICK_US = 10_000
_ESP32_STALL_US = 100_000  # for each byte up to MicroPython 1.28, whatever the time-out


class I2C:
    def __init__(
        self, number: int, *, scl: Pin, sda: Pin, freq: int = 400_000, timeout: int = 50_000
    ) -> None:
        self._processor = processor = Processor.current
        with processor:
            self._bus = processor.circuit.bus
            self._freq = freq
            self._byte_us = (CLOCKS_PER_BYTE * 1_000_000 + freq - 1) // freq
            self._timeout_us = self._surely_us = timeout
            if processor.is_esp32:
                # As built on ESP-IDF 5.5.2: it waits whole ticks, and the first may end at once.
                self._timeout_us -= timeout % _ESP32_TICK_US
                self._surely_us = self._timeout_us - _ESP32_TICK_US
            self._sda = sda
            self._scl = scl
            wiring = processor.circuit.board["i2c"]
            wired = hand_over(sda, wiring["sda"]) & hand_over(scl, wiring["scl"])
            if not wired or number != wiring["id"]:
                processor.circuit.complain("I2C: opened on other pins than the board's")

    def writeto(self, addr: int, buf: bytes, stop: bool = True) -> int:
        with self._processor:
            self._start(addr, len(buf))
            acknowledged = self._write(buf)
            if stop:
                self._bus.stop()
            return acknowledged

    def readfrom_into(self, addr: int, buf: bytearray, stop: bool = True) -> None:
        with self._processor:
            self._start(addr, len(buf))
            buf[:] = self._bus.read(len(buf))
            self._processor.wait(self._byte_us * len(buf))
            if stop:
                self._bus.stop()

    def writeto_mem(self, addr: int, memaddr: int, buf: bytes, *, addrsize: int = 8) -> None:
        with self._processor:
            self.writeto(addr, _address(memaddr, addrsize) + bytes(buf))

    def readfrom_mem_into(
        self, addr: int, memaddr: int, buf: bytearray, *, addrsize: int = 8
    ) -> None:
        with self._processor:
            pointer = _address(memaddr, addrsize)
            if self.writeto(addr, pointer, False) == len(pointer):
                self.readfrom_into(addr, buf)
            else:  # without an error, and `buf` stays as it was
                self._bus.stop()

    def _stuck(self) -> bool:
        # Pins that were set up as plain GPIO stay so until the bus is opened again.
        detached = self._sda.pad.mode is not None or self._scl.pad.mode is not None
        return detached or self._bus.held_for > 0

    def _start(self, address: int, length: int) -> None:
        processor = self._processor
        too_long = (1 + length) * self._byte_us > self._surely_us  # not a limit for each byte
        stalls = self._stuck() or self._bus.stalls(length)
        if stalls or too_long:
            for_long = processor.is_esp32 and stalls
            processor.wait((1 + length) * _ESP32_STALL_US if for_long else self._timeout_us)
            raise OSError(_ESP32_ETIMEDOUT if processor.is_esp32 else _ETIMEDOUT)
        processor.wait(self._byte_us)
        if not self._bus.start(address, self._freq):
            raise OSError(_ENODEV if processor.is_esp32 else _EIO)

    def _write(self, data: bytes) -> int:
        wait, write, byte_us = self._processor.wait, self._bus.write, self._byte_us
        for count, byte in enumerate(data):
            wait(byte_us)
            if not write(byte):
                if self._processor.is_esp32:
                    raise OSError(_ENODEV)
                return count
        wait(0)  # the power may have failed on the last byte
        return len(data)


def _address(memaddr: int, bits: int) -> bytes:
    return (memaddr & (1 << bits) - 1).to_bytes(bits // 8, "big")
