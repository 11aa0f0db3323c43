"""What is recorded, its stamps, and what a start finds in the EEPROM."""

import random
from datetime import datetime

import pytest

from modbus.master import Refused, framed
from panels.bench import Operator
from panels.qtp03.host import esc, store
from panels.visual16x2.host import order
from recorder.reader import (
    ALL,
    CALENDAR,
    CLOCK_SET,
    DAMAGED,
    FAULT,
    FAULT_OVER,
    MISSED,
    MUTE,
    OFF,
    ON,
    POWER_UP,
    RESET,
    SETTING,
    Reader,
    alarm,
    boot,
    capacity,
    logged,
    slot_address,
)
from storage.images import patched, sample
from tocsin_host.rig.virtual import LONGEST_SKIP_MS

INPUTS = range(1, 17)
SLOTS = capacity()
SMALL = capacity(size=4096)


def test_events_outlast_a_power_cut_and_each_boot_has_the_next_number(start):
    reader = start()
    operator = Operator(reader.rig)
    operator.pulse(5, ms=40)
    operator.tap("MUTE")
    order(reader.rig, "Q005", "T0031PUMP")
    reader.rig.run(50)
    assert [event[:4] for event in boot(reader.rig).events()] == [
        (1, POWER_UP, 0, 1),
        (2, ON, 5, 1),
        (3, OFF, 5, 1),
        (4, MUTE, ALL, 1),
        (5, RESET, 5, 1),
        (6, SETTING, 3, 1),
        (7, POWER_UP, 0, 2),
    ]


@pytest.mark.parametrize("start_us", [0, (1000 << 30) - 410_000], ids=["zero", "tick-wrap"])
def test_a_stamp_is_the_first_edges_to_the_millisecond(start, start_us):
    reader = start(start_us=start_us)
    rig = reader.rig
    began_ms = rig.now_us() / 1000
    for number in INPUTS:
        for bounce in range(5):
            rig.set_input(number, not bounce & 1, after_ms=1.3 * number + bounce * 2)
    rig.run(400)
    stamps = {event.number: event.ms for event in reader.events(16)}
    assert stamps == {number: int(began_ms + 1.3 * number) for number in INPUTS}


def test_16_inputs_at_once_and_their_reset_lose_none(start):
    reader = start({"eeprom": "24c256"})
    rig = reader.rig
    reader.set_clock(datetime(2040, 1, 1))
    once = [(kind, number) for kind in (ON, OFF) for number in INPUTS] + [(RESET, ALL)]
    for _ in range(3):
        for number in INPUTS:
            rig.set_input(number, True)
            rig.set_input(number, False, after_ms=25)
        rig.run(60)
        order(rig, "QT")
        rig.run(600)
        assert sorted(reader.story(33)) == once
    assert len(reader.span()) == 3 + 3 * 33
    assert reader.clock().year == 2040
    assert rig.state()["healthy"]


def test_a_24c512_keeps_2000_events(start_virtual):
    reader = start_virtual(eeprom=logged(3 * SLOTS + 700, alarm))
    *old, power_up = reader.events()
    assert len(old) > 2000
    assert [event[1:5] for event in old] == [alarm(event.sequence) for event in old]
    assert power_up[:4] == (3 * SLOTS + 701, POWER_UP, 0, 8)
    assert reader.event(old[0].sequence - 1) == (0, 0, 0, 0, 0, None)


def test_the_head_is_found_in_a_dozen_reads_after_the_relay_is_on(make_virtual_rig):
    rig = boot(make_virtual_rig(eeprom=logged(SLOTS + 1499, alarm))).rig  # which converts it
    rig.power(False)
    rig.set_input(1, True)
    began = rig.now_us()
    rig.start_trace()
    rig.power(True)
    rig.run(300)
    first = {what: us - began for us, what, value in reversed(rig.trace()) if value}
    assert first["relay"] < first["eeprom"] < 200_000
    assert Reader(rig).story(2) == [(POWER_UP, 0), (ON, 1)]


def test_the_head_is_found_wherever_it_is_among_damaged_events(start_virtual):
    rig = start_virtual({"eeprom": "24c32"}).rig
    dice = random.Random(1)
    for newest in [1, 2, SMALL - 1, SMALL, SMALL + 1, *dice.sample(range(3, 9 * SMALL), 20), 10**6]:
        image = logged(newest, alarm, size=4096)
        older = range(max(1, newest - SMALL + 3), newest)
        spoilt = set(dice.sample(older, dice.randint(0, len(older))))
        for sequence in spoilt:
            address = slot_address(sequence, size=4096) + dice.randrange(11)
            image = patched(image, address, bytes([image[address] ^ 1 << dice.randrange(8)]))
        torn = dice.choice((b"\xff" * 11, dice.randbytes(11)))
        rig.power(False)
        rig.load_eeprom(patched(image, slot_address(newest + 1, size=4096), torn))
        *old, power_up = boot(rig).events()
        assert power_up[:4] == (newest + 1, POWER_UP, 0, 8)
        for event in old:
            wanted = (DAMAGED, 0, 0, 0) if event.sequence in spoilt else alarm(event.sequence)
            assert event[1:5] == wanted


def test_sequence_numbers_go_on_over_many_laps_and_starts(start_virtual):
    reader = start_virtual({"eeprom": "24c32"}, panel="qtp03")
    for _ in range(52):
        reader = boot(reader.rig)
    assert [(event.sequence, event.boot) for event in reader.events()] == [
        (number, number) for number in range(45, 54)
    ]


def test_the_sample_of_format_1_opens_whole(start):
    events = start(eeprom=sample("eeprom-events-v1.hex")).events()
    assert [event[1:5] for event in events] == [
        (POWER_UP, 0, 1, 0),
        (ON, 7, 1, 61_234),
        (CALENDAR, 0, 1, 0),
        (CLOCK_SET, 0, 1, 70_000),
        (MISSED, 20_000, 1, 200_000_000_999),
        (POWER_UP, 1, 2, 0),
        (POWER_UP, 0, 3, 0),
    ]
    assert events[2].time == datetime(2031, 5, 4, 23, 59, 30, 250_000)


def test_the_time_since_boot_outlasts_the_wraps_of_the_ticks(start_virtual):
    reader = start_virtual(start_us=(1000 << 30) - 5_000_000)
    rig = reader.rig
    set_at = rig.now_us()
    reader.set_clock(datetime(2035, 12, 25))
    while rig.now_us() < 13 * 86_400_000_000:
        rig.skip(LONGEST_SKIP_MS)
    closed_at = rig.now_us()
    Operator(rig).close(2)
    [event] = reader.events(1)
    assert event.ms == closed_at // 1000
    passed_s = (event.time - datetime(2035, 12, 25)).total_seconds()
    assert passed_s == pytest.approx((closed_at - set_at) / 1e6, abs=0.01)


def test_a_fault_and_its_end_and_a_watchdog_restart(start_virtual):
    reader = start_virtual()
    rig = reader.rig
    for present in (False, True):
        rig.plug("keys", present)
        rig.run(500)
    rig.set_pass_us(3_000_000)
    rig.run(2010)
    rig.set_pass_us(400)
    rig.run(400)
    assert reader.story() == [(POWER_UP, 0), (FAULT, 1), (FAULT_OVER, 1), (POWER_UP, 1), (FAULT, 8)]


def test_events_wait_for_a_missing_eeprom(make_virtual_rig):
    rig = make_virtual_rig(eeprom=logged(9, alarm))
    rig.plug("eeprom", False)
    reader = boot(rig)
    Operator(rig).close(4)
    for address in (0x20, 0x8010):
        with pytest.raises(Refused, match="exception 4"):
            reader.read_input_registers(address, 16)
    rig.plug("eeprom", True)
    rig.run(700)
    assert reader.story(4) == [(POWER_UP, 0), (FAULT, 3), (ON, 4), (FAULT_OVER, 3)]
    assert reader.span()[-1] == 13


def test_a_blank_chip_in_place_of_ours_gets_later_sequence_numbers(start_virtual):
    reader = start_virtual({"eeprom": "24c32"}, eeprom=logged(30, alarm, size=4096))
    rig = reader.rig
    rig.plug("eeprom", False)
    rig.run(300)
    rig.load_eeprom(b"")
    rig.plug("eeprom", True)
    rig.run(800)
    kept = [event for event in boot(rig).events() if event.kind != DAMAGED]
    assert (kept[0][:4], kept[-1][1:4]) == ((SMALL + 1, FAULT, 3, 8), (POWER_UP, 0, 9))


def test_nothing_is_logged_into_foreign_data_until_it_has_been_erased(start_virtual):
    image = logged(5, alarm, "visual16", 4096)
    reader = start_virtual({"eeprom": "24c32"}, eeprom=image)
    rig = reader.rig
    assert rig.eeprom() == image
    rig.set_pass_us(2000)
    Operator(rig).hold("RESET", "MUTE", ms=5200)
    rig.set_pass_us(1000)
    rig.run(2500)
    story = [event for event in reader.story() if event[0] != MUTE]
    assert story == [(POWER_UP, 0), (FAULT, 4), (FAULT_OVER, 4)]


def test_on_the_flash_events_are_written_together(start_virtual):
    reader = start_virtual({"eeprom": "none"})
    rig = reader.rig
    Operator(rig).close(1, 2, 3)
    rig.set_pass_us(4000)
    rig.run(4000)
    assert not reader.span()
    rig.run(600)
    rig.set_pass_us(400)
    assert boot(rig).story() == [(POWER_UP, 0), (ON, 1), (ON, 2), (ON, 3)]


def test_a_qtp_03_logs_the_stored_settings_that_change(start_virtual):
    reader = start_virtual(panel="qtp03")
    for _ in range(2):
        reader.rig.send(esc("!N", 9) + esc("7", 0, 65) + esc("!5") + store(96, "LAST"))
        reader.rig.run(300)
    assert reader.story()[1:] == [(SETTING, 1), (SETTING, 2), (SETTING, 196)]


def test_two_masters_read_at_once_and_any_registers_will_do(start_virtual):
    reader = start_virtual({"serial.protocol": "modbus"}, eeprom=logged(40, alarm))
    other = Reader(reader.rig, "serial")
    whole = [word for at in range(9) for word in reader.read_input_registers(0x8010 + 16 * at, 16)]
    reader.rig.send(framed("04 8140 0070"), "serial")
    assert reader.read_input_registers(0x801F, 125) == whole[15:140]
    reader.rig.run(60)
    assert reader.rig.receive("serial")[3:7] == (20).to_bytes(4)
    assert other.event(20)[1:5] == alarm(20)
