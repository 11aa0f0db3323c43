"""Every panel on every board, through the parts of the firmware that are loaded late."""

import pytest

from modbus.master import Master
from panels.bench import Operator
from tocsin.panels import PANELS

BOARDS = ["pico", "pico2", "esp32", "esp32s3"]
SENSORS = [("pico-probes", "tly"), ("pico-hx711", "pw20i")]

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("board", "panel"), [*((board, panel) for board in BOARDS for panel in PANELS), *SENSORS]
)
def test_what_is_loaded_late_still_finds_all_it_needs(make_virtual_rig, board, panel):
    rig = make_virtual_rig(board, panel, eeprom=bytes(65536), strict=False)
    rig.set_pass_us(2000)
    operator = Operator(rig)
    rig.power(True)
    rig.run(1500)
    master = Master(rig, "serial" if panel in ("tly", "pw20i") else "rs485")
    assert master.read_input_registers(1) == [0x10]  # foreign data, which loads the notices
    master.write_registers(0, [2030, 1, 2, 3, 4, 5])
    operator.tap("RESET", "RIGHT")
    assert operator.lines()[0] in ("EVENTI", "EVENTS")
    operator.tap("RESET")
    operator.hold("RESET", "MUTE", ms=5200)
    operator.hold("RESET", "MINUS", ms=5200)  # a VISUAL's menu
    assert master.read_holding_registers(0, 5) == [2030, 1, 2, 3, 4]
    assert not master.read_input_registers(1)[0] & 0x100  # no task has failed
    assert rig.state()["restarts"] == 0
