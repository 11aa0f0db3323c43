"""The history on the display."""

from datetime import datetime

from panels.bench import Operator
from panels.visual16x2.host import alarms
from panels.visual16x2.screens import counter
from recorder.reader import CALENDAR, alarm, boot, logged, slot_address
from storage.images import patched, sample


def opened(reader):
    operator = Operator(reader.rig)
    operator.tap("RESET", "RIGHT")
    return operator


def after(operator, key):
    operator.tap(key)
    return operator.lines()


def test_stepping_through_two_boots(start):
    operator = opened(start(eeprom=sample("eeprom-events-v1.hex")))
    assert operator.lines() == ["ACCENSIONE", "+0g 00:00:00.000"]
    assert after(operator, "PLUS")[0] == "ACCENSIONE"
    assert after(operator, "MINUS")[0] == "RIAVVIO WATCHDOG"
    assert after(operator, "MINUS")[0] == "PERSI 20000"
    assert after(operator, "MINUS") == ["ORA IMPOSTATA", "05/05 00:00:40"]
    assert after(operator, "LEFT") == ["ACCENSIONE", "04/05 23:59:30"]
    assert after(operator, "PLUS") == ["ALLARME 007 ON", "05/05 00:00:31"]
    operator.press("AUX")
    assert operator.lines() == ["#2 avvio 1", "+0g 00:01:01.234"]


def test_a_qtp_03_shows_it_in_english_and_then_what_came_meanwhile(start_virtual):
    reader = start_virtual(panel="qtp03")
    reader.set_clock(datetime(2033, 7, 9, 8, 30))
    operator = opened(reader)
    reader.rig.send(b"HELLO")
    reader.rig.run(100)
    assert operator.lines()[:3] == ["CLOCK SET", "09/07 08:30:00.000", "#3 boot 1"]
    assert after(operator, "RESET") == ["HELLO", "", "", ""]


def test_the_panel_gets_only_mute(start_virtual):
    reader = start_virtual()
    operator = Operator(reader.rig)
    operator.pulse(3)
    message = after(operator, "PLUS")
    opened(reader)
    assert after(operator, "MINUS")[0] == "ALLARME 003 ON"
    assert operator.relay()
    operator.tap("MUTE")
    assert not operator.relay()
    assert after(operator, "RESET") == message
    assert alarms(reader.rig) == [3]


def test_a_new_alarm_closes_it_and_a_key_that_is_down_does_nothing(start_virtual):
    reader = start_virtual()
    operator = opened(reader)
    operator.press("PLUS")
    operator.pulse(9)
    assert operator.screens(1000) == [counter(1)] * 4
    assert operator.relay()


def test_it_closes_by_itself(start_virtual):
    reader = start_virtual({"language": "en"})
    operator = opened(reader)
    reader.rig.skip(29_000)
    assert operator.lines()[0] == "POWER ON"
    reader.rig.skip(1000)
    reader.rig.run(100)
    assert operator.lines()[0] != "POWER ON"


def test_a_damaged_event_and_a_missing_eeprom(start_virtual):
    reader = start_virtual(eeprom=patched(logged(5, alarm), slot_address(4), b"junk"))
    operator = opened(reader)
    operator.tap("MINUS")
    assert after(operator, "MINUS") == ["EVENTO GUASTO", "#4"]
    reader.rig.plug("eeprom", False)
    operator.tap("MINUS")
    assert operator.screens(3000)[-9:] == [["EVENTI", "non leggibili"]] * 9


def test_a_boot_keeps_its_dates_when_the_ring_has_gone_round(start_virtual):
    reader = start_virtual({"eeprom": "24c32"}, panel="qtp03")
    reader.set_clock(datetime(2033, 7, 9, 8, 30))
    for code in range(12):
        reader.rig.send(bytes([27, ord("7"), code % 3, code]))
        reader.rig.run(70)
    assert boot(reader.rig).span()[0] > 3
    assert (CALENDAR, 0) in reader.story()
    assert after(opened(reader), "LEFT")[1].startswith("09/07 08:30:00")
