"""Which boards can turn their `serial` pins into an I2C target."""

from tocsin.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.interfaces import Config


def target_controller(board: "Config") -> "int | None":
    """The free I2C controller that has `tx` as its SDA and `rx` as its SCL, if there is one.

    Only the rp2 port hands single bytes to Python. Its pins come in groups of four: SDA and SCL of
    I2C0, then of I2C1.
    """
    wiring = board.get("serial")
    if not (wiring and board["chip"].startswith("rp")):
        return None
    number = wiring["tx"] % 4 // 2
    if wiring["tx"] % 2 or wiring["rx"] % 4 != 2 * number + 1:
        return None
    return None if "i2c" in board and board["i2c"]["id"] == number else number
