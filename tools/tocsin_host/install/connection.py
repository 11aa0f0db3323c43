"""Finding a board's USB port and reaching its raw REPL, through mpremote."""

import io
import socket
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress

import serial
from mpremote.transport import TransportError
from mpremote.transport_serial import SerialTransport
from serial.tools import list_ports

from tocsin_host.errors import UserError
from tocsin_host.lines.port import why_not_open

ANSWER_SECONDS = 3.0
ATTEMPTS = 3  # opening the port resets some boards, and they miss the first Ctrl-C

# USB vendor ids. An ESP32 board may be behind a serial bridge. A Pico never is, so a bridge is
# then somebody else's line, perhaps the PLC's, and nothing must be sent on it.
_BOARD_VENDORS = {0x2E8A, 0x303A, 0xF055}  # Raspberry Pi, Espressif, MicroPython
_BRIDGE_VENDORS = {0x10C4, 0x1A86, 0x0403}  # Silicon Labs, WCH, FTDI

_RESET = "import machine, time; time.sleep_ms(100); machine.reset()"

_stopped: dict[str, SerialTransport] = {}  # the boards that a `raw_repl` holds, by their port


def find_device(chip: str) -> str:
    """The port of the one board that is plugged in."""
    vendors = _BOARD_VENDORS | (_BRIDGE_VENDORS if chip.startswith("esp32") else set())
    ports = sorted(port for port in list_ports.comports() if port.vid is not None)
    boards = [port for port in ports if port.vid in vendors]
    if len(boards) == 1:
        return boards[0].device
    listing = "".join(f"\n  {port.device}  {port.description}" for port in boards or ports)
    if boards:
        raise UserError(f"Several boards are plugged in. Choose one with --device PORT:{listing}")
    raise UserError(
        "No board found. Plug it in with a USB cable that carries data, not only power.\n"
        "A new board needs MicroPython first: https://micropython.org/download/"
        + (f"\nIf it is one of these, name it with --device PORT:{listing}" if ports else "")
    )


@contextmanager
def raw_repl(device: str) -> Iterator[SerialTransport]:
    """Stop the board's program, and reset the board afterwards, whatever has happened.

    A call inside another for the same port shares its session, so the board restarts only once.
    """
    if device in _stopped:
        yield _stopped[device]
        return
    try:
        board = SerialTransport(device, timeout=ANSWER_SECONDS)
    except (TransportError, ValueError) as error:
        raise UserError(_why_not_open(device)) from error
    try:
        if link := getattr(board.serial, "_socket", None):  # else each command waits 40 ms
            link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        _interrupt(board)
        _stopped[device] = board
        yield board
    except KeyboardInterrupt:
        _regain_prompt(board)
        raise
    except (TransportError, OSError) as error:
        _regain_prompt(board)
        raise UserError(
            f"Lost contact with the board on {device} ({str(error).strip()}). "
            "Plug it in again and repeat the command."
        ) from error
    finally:
        _stopped.pop(device, None)
        # The port may be gone by now, and it goes with the reset in any case.
        with suppress(TransportError, OSError), redirect_stdout(io.StringIO()):
            if board.in_raw_repl:
                board.exec_raw_no_follow(_RESET)
            board.close()
        board.serial.close()


def _interrupt(board: SerialTransport) -> None:
    for _ in range(ATTEMPTS):
        # mpremote prints the raw bytes of a failed attempt.
        with suppress(TransportError), redirect_stdout(io.StringIO()):
            board.enter_raw_repl(timeout_overall=ANSWER_SECONDS)
            return
    raise UserError(
        f"MicroPython does not answer on {board.device_name}. Check that this is the board's own "
        "USB port, then unplug the board and plug it in again.\n"
        "The panel's serial and Modbus ports cannot do this job, and nor can a simulator's.\n"
        "A new board needs MicroPython first: https://micropython.org/download/"
    )


def _regain_prompt(board: SerialTransport) -> None:
    """A board that was left in the middle of a command would take the reset for the rest of it."""
    with suppress(TransportError, OSError), redirect_stdout(io.StringIO()):
        board.enter_raw_repl(soft_reset=False, timeout_overall=ANSWER_SECONDS)


def _why_not_open(device: str) -> str:
    """mpremote drops the cause, so ask pyserial for it."""
    try:
        serial.serial_for_url(device, exclusive=True).close()
    except (OSError, ValueError) as error:
        return why_not_open(device, error)
    return f"{device} was busy. Repeat the command."
