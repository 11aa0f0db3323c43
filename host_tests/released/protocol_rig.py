"""pyserial URLs such as `rig://rs485`, which lead to a port of a rig and wait on its clock."""

import serial

_GAP_MS = 10  # before each request, so that a Modbus server can tell where it starts
_SLICE_MS = 2


class Serial(serial.SerialBase):
    rig = None

    def open(self):
        self._name = self.port.removeprefix("rig://")
        self._heard = b""
        self.is_open = True

    def close(self):
        self.is_open = False

    def _reconfigure_port(self):
        """The rig's line has the rate that the firmware gave it."""

    def _listen(self, ms):
        self.rig.run(ms)
        self._heard += self.rig.receive(self._name)

    @property
    def in_waiting(self):
        self._listen(0)
        return len(self._heard)

    def reset_input_buffer(self):
        self.read(self.in_waiting)

    def reset_output_buffer(self):
        """Nothing waits to be sent."""

    def flush(self):
        """`write` has waited for the line."""

    def write(self, data):
        self._listen(_GAP_MS)
        self.rig.send(bytes(data), self._name)
        self._listen(len(data) * 11_000 / self.baudrate)
        return len(data)

    def read(self, size=1):
        for _ in range(0, round(1000 * self.timeout), _SLICE_MS):
            if len(self._heard) >= size:
                break
            self._listen(_SLICE_MS)
        data, self._heard = self._heard[:size], self._heard[size:]
        return data
