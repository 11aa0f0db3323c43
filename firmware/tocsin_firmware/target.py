"""Turns the `serial` pins into an I2C target."""

import machine

from tocsin.core.viper import const
from tocsin.drivers.i2c_target import TargetPort, target_controller

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from tocsin.core.interfaces import Config

# I2C reserves the eight addresses at either end, and the controller must not be given one.
_FIRST_ADDRESS = const(0x08)
_LAST_ADDRESS = const(0x77)


def open_target(
    board: "Config", address: int, release_uart: "Callable[[], None]"
) -> "TargetPort | None":
    """None, with the UART untouched, if this board or this MicroPython cannot take `address`."""
    number = target_controller(board)
    target_class = getattr(machine, "I2CTarget", None)  # new in MicroPython 1.26
    if number is None or target_class is None or not _FIRST_ADDRESS <= address <= _LAST_ADDRESS:
        return None
    release_uart()
    sda, scl = machine.Pin(board["serial"]["tx"]), machine.Pin(board["serial"]["rx"])
    return TargetPort(target_class(number, address, scl=scl, sda=sda))
