"""Every option for every point, whatever its source."""

import pytest

from modbus.master import Refused
from panels.handling.plant import SETTINGS
from panels.schedule.site import ACKNOWLEDGED, SHELF, TERMINALS, Site
from tocsin_host.panels.visual.schedule import Point

NEW = {"stands", "abnormal", "unacknowledged", "horn"}
A = Point(sequence="A")
FIRST_OUT = Point(sequence="F2M", first_out_group=1)


def test_contacts_beyond_16_are_alarms_without_any_setting(make_virtual_rig):
    site = Site(make_virtual_rig("pico-64", settings=SETTINGS)).start()
    site.pulse(64)
    site.close(17, 2)
    assert (site.listed(), site.relay()) == ([64, 2, 17], True)
    assert site.master.read_input_registers(TERMINALS, 9) == [2, 64, 32, 0, 2, 1, 0, 0, 0]


def test_the_defaults_are_for_every_point_that_is_not_named(start):
    closed = Point(normally_closed=True)
    site = start("pico-64", defaults=A, points={40: closed, 300: Point(relay=False)})
    assert site.listed() == [40]
    site.close(40, 41)
    site.command(511)
    site.command(300)
    site.act("acknowledge")
    site.open(41)
    assert site.listed() == [40, 511, 300]  # 40 has no sequence, and so is latched


@pytest.mark.parametrize("source", ["contact", "host"])
def test_delays_of_up_to_an_hour(start, source):
    site = start(points={9: Point(on_delay_ms=3_600_000, off_delay_ms=70_000, sequence="A")})
    site.master.write_registers(0x100 + 8 * 8 + 4, [0xFFFF, 0xFFFF])

    def make(abnormal):
        site.rig.set_input(9, abnormal) if source == "contact" else site.command(9, abnormal)
        site.rig.run(50)

    make(True)
    site.skip(3599)
    assert site.state(9) == {"delaying"}
    site.skip(1.1)
    assert site.state(9) == NEW
    site.act("acknowledge")
    make(False)
    site.skip(69)
    assert site.listed() == [9]
    site.skip(1.1)
    assert site.listed() == []


def test_a_hosts_reset_calls_its_delay_off_and_the_operators_does_not(start):
    site = start(defaults=Point(on_delay_ms=1000))
    for number in (100, 101):
        site.command(number)
    site.command(100, False)
    site.act("reset")
    site.rig.run(1100)
    assert site.listed() == [101]


@pytest.mark.parametrize("first", [20, 200])
def test_first_out_goes_across_sources_and_is_logged(start, first):
    site = start("pico-64", points={20: FIRST_OUT, 200: FIRST_OUT, 21: Point(sequence="F2M")})
    if first == 20:
        site.rig.set_input(20, True)
        site.rig.run(5)  # it is still being debounced when the command comes
        site.command(200)
    else:
        site.command(200)
        site.rig.set_input(20, True)
    site.close(21)
    assert [n for n in (20, 21, 200) if "first" in site.state(n)] == sorted([first, 21])
    assert site.logged()[-3:].count(("first out", 21)) == 1
    assert site.listed()[0] == first


def test_an_inhibited_point_is_a_new_alarm_if_it_is_abnormal_at_the_end(start):
    status = Point(priority="status")
    site = start("pico-64", points={30: status, 17: Point(sequence="M", inhibited_by=30)})
    site.close(30)
    site.close(17)
    assert (site.listed(), site.relay()) == ([30], False)
    assert site.state(17) == {"abnormal", "inhibited"}
    site.open(30)
    assert (site.listed(), site.state(17)) == ([17], NEW)
    assert [it for it in site.logged() if it[1] == 17] == [
        ("inhibit", 17),
        ("on", 17),
        ("uninhibit", 17),
    ]
    site.act("acknowledge")
    site.pulse(30, 200)
    assert site.state(17) == NEW


def test_an_inhibit_does_not_hide_the_alarm_that_caused_it(start):
    site = start(points={100: Point(), 101: Point(sequence="A", inhibited_by=100)})
    site.command(101)
    site.command(100)
    assert site.state(101) == NEW | {"inhibited"}
    site.acknowledge(101)
    assert site.listed() == [100]


def test_a_point_that_trips_together_with_its_inhibitor_is_no_alarm(start):
    points = {60: Point(priority="status"), 17: Point(sequence="A", inhibited_by=60)}
    site = start("pico-64", points=points)
    site.close(17, 60)
    assert (site.listed(), site.relay()) == ([60], False)
    site.rig.start_trace()
    site.cut()
    assert site.listed() == [60]
    assert [it for it in site.rig.trace() if it[1] == "relay"] == []


def test_a_hosts_alarm_can_be_shelved_and_can_chatter(start):
    site = start(points={200: Point(may_shelve=True), 201: Point(chatter="shelve")})
    site.command(200)
    site.master.write_coil(SHELF + 200, True)
    assert (site.listed(), site.state(200)) == ([], {"abnormal", "shelved"})
    for _ in range(5):
        site.command(201, False)
        site.command(201)
    assert site.state(201) == {"abnormal", "shelved", "chattering"}
    assert site.master.read_coils(SHELF + 199, 4) == [False, True, True, False]
    with pytest.raises(Refused, match="3"):
        site.master.write_coil(SHELF + 202, True)
    site.command(201, False)
    site.skip(3601)
    assert (site.listed(), site.relay()) == ([200], True)


def test_one_point_is_acknowledged_alone(start):
    site = start(defaults=A)
    site.close(1, 2)
    site.acknowledge(2)
    assert (site.state(1), site.state(2)) == (NEW, {"stands", "abnormal"})
    assert site.master.read_coils(ACKNOWLEDGED, 4) == [False, False, True, False]
    assert site.logged()[-1] == ("acknowledge", 2)


def test_the_horn_stops_by_itself_and_sounds_again(start):
    site = start(defaults=A, auto_silence_s=10, resound_minutes=2)
    site.close(1)
    site.skip(6)
    site.close(2)
    site.skip(9)
    assert site.relay()
    site.skip(1.5)
    assert site.state(1) == NEW - {"horn"}
    site.acknowledge(1)
    site.skip(119)
    assert not site.relay()
    site.skip(1.5)
    assert (site.state(1), site.state(2)) == (NEW, NEW)
    site.skip(10.5)
    assert not site.relay()


def test_after_a_power_cut_every_points_state_returns(start):
    points = {n: FIRST_OUT for n in (40, 41, 200)} | {42: A, 43: Point(inhibited_by=42)}
    points |= {n: Point(may_shelve=True) for n in (44, 201)}
    site = start("pico-64", points=points)
    site.pulse(41)
    site.command(200)
    site.command(201)
    site.close(40, 42, 44)
    site.close(43)
    site.acknowledge(42)
    site.master.write_coils(SHELF + 44, [True])
    site.master.write_coils(SHELF + 201, [True])
    before = site.listed(), {number: site.state(number) for number in (*points, 201)}
    assert before[0] == [41, 200, 40, 42]
    site.cut()
    assert (site.listed(), {number: site.state(number) for number in (*points, 201)}) == before


def test_a_visual16_takes_a_schedule_too(start):
    points = {1: Point(priority="status"), 2: Point(inhibited_by=1)}
    site = start(panel="visual16", first_line=3, points=points)
    site.close(1)
    site.cut()
    site.close(2)
    assert (site.listed(), site.relay()) == ([1], False)
