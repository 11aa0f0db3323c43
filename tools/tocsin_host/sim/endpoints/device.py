"""A serial port as a real one, or anything else that pyserial can open."""

import serial

from tocsin_host.errors import UserError
from tocsin_host.lines.port import PARITIES, why_not_open
from tocsin_host.sim.background import BackgroundWriter
from tocsin_host.sim.endpoints.base import Line


class DeviceEndpoint:
    def __init__(self, name: str) -> None:
        try:
            self._port = serial.serial_for_url(name, timeout=0, exclusive=True)
        except (OSError, ValueError) as error:
            raise UserError(
                f"{why_not_open(name, error)}\n"
                "A port is tcp:PORT, pty, or a device such as COM3 or /dev/ttyUSB0."
            ) from error
        self._writer = BackgroundWriter(self._port.write)
        self.name = name
        self.url: str | None = None  # the other end of the cable is elsewhere

    def follow(self, line: Line) -> None:
        baud, parity, stop = line["baud"], PARITIES[line["parity"]], line["stop"]
        try:
            self._port.apply_settings({"baudrate": baud, "parity": parity, "stopbits": stop})
        except Exception as error:  # pyserial lets each platform's own error types through
            raise UserError(
                f"The port {self.name} cannot be set to {baud} 8{parity}{stop}: {error}"
            ) from error

    def read(self, limit: int, quiet_us: int) -> bytes:
        data = b""
        try:
            # Some of pyserial's URL handlers give a single byte for each call.
            while len(data) < limit and (more := self._port.read(limit - len(data))):
                data += more
        except OSError as error:
            raise UserError(f"Lost the port {self.name}: {error}") from error
        return data

    def write(self, data: bytes) -> None:
        self._writer.write(data)

    def close(self) -> None:
        self._writer.close()
        self._port.close()
