import pytest

_HEAD = """
version = 1
name = "test"
chip = "rp2040"
arch = "armv6m"
i2c = { id = 1, sda = 2, scl = 3, freq = 100_000 }
serial = { uart = 0, tx = 0, rx = 1 }
"""
_SECTIONS = {
    "inputs": '{ driver = "pcf8574", addresses = [0x21, 0x22], active = "low" }',
    "keys": '{ driver = "pcf8574", addresses = [0x20], active = "low" }',
    "lcd": '{ driver = "pcf8574", address = 0x27 }',
    "eeprom": '{ part = "24c512", address = 0x50 }',
    "relay": '{ pin = 22, active = "high" }',
    "healthy": '{ pin = 28, active = "high" }',
}


@pytest.fixture
def board_with(tmp_path):
    """Writes a board file with everything on the I2C bus, but for the sections given."""

    def write(**sections):
        path = tmp_path / "board.toml"
        path.write_text(_HEAD + "".join(f"{k} = {v}\n" for k, v in (_SECTIONS | sections).items()))
        return path

    return write
