"""The log lies behind a panel's tables, so each panel has a sample of it."""

from datetime import date

import pytest

from recorder.reader import CALENDAR, CLOCK_SET, POWER_UP, boot
from storage.images import log_address, sample
from tocsin.panels import PANELS

MODBUS_ON_RS485 = {"serial.protocol": "panel", "rs485.protocol": "modbus"}


# The VISUAL16X2's is in test_log.py.
@pytest.mark.parametrize("panel", [panel for panel in PANELS if panel != "visual16x2"])
def test_the_log_of_format_1_opens_and_goes_on(make_virtual_rig, panel):
    image = sample(f"eeprom-events-{panel}-v1.hex")
    assert image[log_address(panel) + 6 :].startswith((1024 * POWER_UP).to_bytes(2, "little"))
    events = boot(make_virtual_rig(panel=panel, settings=MODBUS_ON_RS485, eeprom=image)).events()
    assert [(event.kind, event.boot) for event in events] == [
        (POWER_UP, 1),
        (POWER_UP, 2),
        (CALENDAR, 2),
        (CLOCK_SET, 2),
        (POWER_UP, 3),
    ]
    assert events[2].time.date() == date(2031, 5, 4)
