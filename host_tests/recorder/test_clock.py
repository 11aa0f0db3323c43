"""Calendar time, from a master and from a DS3231. Python's `datetime` is the judge."""

from array import array
from datetime import date, datetime, timedelta

import pytest

from modbus.master import Refused
from panels.bench import Operator
from recorder.reader import CALENDAR, CLOCK_SET, ON, POWER_UP, board_with_clock, boot
from tocsin.core import dates
from tocsin_host.boards import board_problems, read_board

TIME = datetime(2040, 2, 28, 23, 59, 59, 500_000)
CHIP_STATE = 0x2B
RUNNING = bytes(7) + b"\x1c\x00"  # from register 7, with the oscillator-stop flag clear


def ms(later, earlier):
    return (later - earlier) / timedelta(milliseconds=1)


@pytest.fixture
def clocked(make_rig, tmp_path):
    rig = make_rig(board_with_clock(tmp_path))
    rig.set_pass_us(1000)
    return rig


def test_every_day_of_the_century():
    fields = array("H", bytes(14))
    for ordinal in range(date(1990, 1, 1).toordinal(), date(2100, 1, 1).toordinal()):
        day = ordinal - date(1970, 1, 1).toordinal()
        dates.spell(fields, day, 0)
        assert (date(*fields[:3]).toordinal(), dates.day_of(fields)) == (ordinal, day)


def test_a_master_sets_it_and_earlier_events_of_the_boot_are_dated(start):
    reader = start()
    rig = reader.rig
    assert reader.read_holding_registers(0, 7) == [0] * 7
    closed_at = rig.now_us()
    Operator(rig).close(1)
    assert reader.events(1)[0].time is None
    rig.run(200)  # the store's and the display's transfers would hold the request up
    set_at = rig.now_us()
    reader.set_clock(TIME)
    rig.run(600)
    assert reader.story() == [(POWER_UP, 0), (ON, 1), (CALENDAR, 0), (CLOCK_SET, 0)]
    assert ms(TIME, reader.event(2).time) == pytest.approx((set_at - closed_at) / 1000, abs=6)
    assert reader.clock().timetuple()[:5] == (2040, 2, 29, 0, 0)
    assert boot(rig).clock() is None


def test_a_master_that_keeps_setting_the_same_time_fills_no_log(start_virtual):
    reader = start_virtual()
    for _ in range(20):
        reader.set_clock(TIME + timedelta(microseconds=reader.rig.now_us()))
    reader.write_registers(0, [2000, 1, 1, 0, 0, 0])
    reader.rig.run(50)
    assert reader.story()[1:] == [(CALENDAR, 0), (CLOCK_SET, 0)] * 2
    assert reader.event(1).time.year == 1999


def test_no_such_time(start_virtual):
    reader = start_virtual()
    good = [2031, 2, 28, 12, 0, 0, 0]
    wrong = {0: (1999, 2100), 1: (0, 13), 2: (0, 29, 65535), 3: [24], 4: [60], 5: [60], 6: [1000]}
    for field, values in wrong.items():
        for value in values:
            with pytest.raises(Refused, match="exception 3"):
                reader.write_registers(0, [*good[:field], value, *good[field + 1 :]])
    for address, values in ((0, good[:5]), (1, good[1:])):
        with pytest.raises(Refused, match="exception 2"):
            reader.write_registers(address, values)
    assert reader.clock() is None


@pytest.mark.parametrize("hours", [0x23, 0x71], ids=["24-hour", "11-pm"])
def test_the_chip_gives_the_time(clocked, hours):
    clocked.load_clock(bytes([0x58, 0x59, hours, 1, 0x31, 0x12, 0x34]) + RUNNING)
    clocked.run(300)
    reader = boot(clocked)
    clocked.run(1500)
    clocked.lock_heap(True)
    assert reader.story() == [(POWER_UP, 0), (CALENDAR, 0), (CLOCK_SET, 1)]
    assert -70 < ms(reader.event(1).time, datetime(2034, 12, 31, 23, 59, 58, 300_000)) <= 0
    assert reader.read_input_registers(CHIP_STATE) == [1]
    assert clocked.state()["healthy"]


def test_a_new_chip_is_not_believed_until_a_master_has_set_it(clocked):
    reader = boot(clocked)
    clocked.run(1200)
    assert (reader.clock(), reader.read_input_registers(CHIP_STATE)) == (None, [2])
    set_at = clocked.now_us()
    reader.set_clock(TIME)
    clocked.run(1000)
    registers = clocked.clock_registers()
    assert registers[:7] == bytes([0, 0, 0, date(2040, 2, 29).isoweekday(), 0x29, 0x02, 0x40])
    clocked.power(False)
    clocked.run(40 * 86_400_000)
    boot(clocked)
    clocked.run(1000)
    assert -150 < ms(reader.clock(), TIME + timedelta(microseconds=clocked.now_us() - set_at)) < 0


def test_a_silent_chip_is_told_of_and_set_when_it_is_back(make_virtual_rig, tmp_path):
    rig = make_virtual_rig(board_with_clock(tmp_path))
    rig.plug("clock", False)
    reader = boot(rig)
    reader.set_clock(TIME)
    rig.run(1000)
    assert reader.read_input_registers(CHIP_STATE) == [3]
    rig.plug("clock", True)
    rig.skip(10_000)
    rig.run(1100)
    assert (reader.read_input_registers(CHIP_STATE), rig.clock_registers()[6]) == ([1], 0x40)


def test_the_board_check(tmp_path):
    board = read_board(board_with_clock(tmp_path))
    assert "Use ds3231." in board_problems(board | {"clock": {"part": "ds3232"}})[0]
    del board["keys"], board["eeprom"]
    board["inputs"]["pins"] = [6]
    board["lcd"] = {"driver": "gpio", "rs": 14, "e": 15, "data": [16, 17, 18, 19]}
    board["i2c"]["freq"] = 1_000_000
    assert "too fast for a DS3231" in board_problems(board)[0]
    del board["i2c"]
    assert board_problems(board) == ["i2c: is missing, and is needed for clock."]
