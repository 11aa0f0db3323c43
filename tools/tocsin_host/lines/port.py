"""Opens a serial port, and says what to do if that fails."""

import errno
import os

import serial
from serial.tools import list_ports

from tocsin_host.errors import UserError, one_of

PARITIES = {"none": serial.PARITY_NONE, "even": serial.PARITY_EVEN, "odd": serial.PARITY_ODD}


def open_port(
    device: str, baud: int, parity: str = "none", stop: int = 1, timeout_s: float = 1.0
) -> serial.Serial:
    """`device` is a port's name or any pyserial URL, such as `socket://127.0.0.1:5020`."""
    try:
        port = serial.serial_for_url(device, baud, stopbits=stop, timeout=timeout_s, exclusive=True)
    except (OSError, ValueError) as error:
        raise UserError(why_not_open(device, error)) from error
    if not _is_pseudo_terminal(device):
        try:
            port.parity = PARITIES[parity]
        except Exception as error:  # pyserial lets each platform's own error types through
            port.close()
            raise UserError(f"{device} cannot be set to {parity} parity: {error}") from error
    return port


def _is_pseudo_terminal(device: str) -> bool:
    """Such as the simulator's. It carries whole bytes, and Linux refuses to give it a parity."""
    return os.path.realpath(device).startswith("/dev/pts/")


def why_not_open(device: str, error: Exception) -> str:
    # On Windows there is no errno, only the name of the cause in the text.
    number, text = getattr(error, "errno", None), str(error)
    if device.startswith("tcp:"):  # as `tocsin sim` is given it
        return f"There is no port {device}. The simulator's is socket://127.0.0.1:{device[4:]}."
    if number == errno.ENOENT or "FileNotFoundError" in text:
        others = sorted(port.device for port in list_ports.comports())
        advice = f", or use {one_of(others)}" if others else ""
        return f"There is no port {device}. Plug it in{advice}."
    if number == errno.EACCES:
        return (
            f"You have no permission to use {device}. "
            "Join the group that owns it (usually dialout) and log in again."
        )
    if number in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in text:
        return f"{device} is busy. Close the program that uses it, such as a terminal or Thonny."
    if isinstance(error.__context__, ConnectionRefusedError):
        return f"Nothing listens at {device}. Start the simulator, or check the port's number."
    return f"Cannot open {device}: {text}"
