"""What is stored is what docs/storage.md says, and a released sample still opens."""

import pytest

from panels.bench import Operator
from panels.visual16x2.host import alarms, configure, order
from storage.images import (
    PARAMETERS,
    log_address,
    sample,
    settled,
    slot,
    text_address,
    writes_beside_log,
)


@pytest.mark.parametrize("version", [1, 2])
def test_the_sample_of_each_format_opens_whole(make_rig, version):
    rig = make_rig(eeprom=sample(f"eeprom-visual16x2-v{version}.hex"))
    rig.set_input(16, True)  # normally closed
    operator = Operator(rig).start()
    assert alarms(rig) == [16, 7, 3]
    assert operator.lines()[0] == "GUASTI LINEA 2"
    operator.tap("PLUS")
    operator.tap("PLUS")
    assert operator.lines() == ["MOTORE", "SOVRACCARICO"]
    operator.press("AUX")
    assert operator.lines() == ["RIARMARE", "F7"]
    order(rig, "Q016", "Q003")
    assert not operator.relay()  # input 7 has none
    assert rig.state()["healthy"]


def test_records_lie_where_the_page_says(make_rig):
    rig = make_rig()
    Operator(rig).start()
    configure(rig, "0123", mode="N", view="S", memory="N")
    order(rig, "T5114LAST")
    rig.run(400)
    image = rig.eeprom()
    assert image[:16] == slot(0, b"TOC\x02\x01\x10") + slot(8, b"TOC\x02\x01\x10")
    assert image[PARAMETERS:].startswith(slot(PARAMETERS, bytes([2, 1, 1, 0, 1, 2, 3] + [0] * 12)))
    last = text_address(511, 4)
    assert image[last:].startswith(slot(last, b"LAST".ljust(16)))
    assert image[last + 18 : log_address()] == b"\xff" * 384
    assert log_address() == 43_223


def test_a_blank_eeprom_is_a_store_and_gets_only_the_label_and_the_first_event(make_rig):
    rig = make_rig()
    Operator(rig).start()
    assert rig.state()["healthy"]
    image = settled(rig.eeprom())
    assert image[:16] == slot(0, b"TOC\x02\x01\x10") + slot(8, b"TOC\x02\x01\x10")
    assert image[PARAMETERS:].strip(b"\xff") == image[log_address() + 6 :][:11].rstrip(b"\xff")


def test_an_unchanged_value_writes_nothing(make_rig):
    rig = make_rig()
    operator = Operator(rig).start()
    commands = ("T0011SAME", "s" + "0" * 16 + "OSS", "W004")
    order(rig, *commands)
    operator.power_cycle()
    rig.take_eeprom_writes()
    order(rig, *commands)
    assert rig.take_eeprom_writes() == []
    operator.power_cycle()
    assert writes_beside_log(rig) == []
