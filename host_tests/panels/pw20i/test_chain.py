"""The stages after the filter, on the wire."""

import pytest

from panels.pw20i.host import PASSWORD, switch_on
from tocsin_host.rig.virtual import PASS_US

NET_OVER, GROSS_OVER, CONVERTER_OVER, STILL, LIMIT_1, LIMIT_2, TRIGGERED = (
    1 << n for n in range(7)
)
NO_RESULT = -1_638_400


def unfiltered(make_rig, *settings):
    return switch_on(make_rig).order(PASSWORD, "ASF0", *settings)


@pytest.fixture
def host(make_virtual_rig):
    return unfiltered(make_virtual_rig)


def read(host, query="MSV?"):
    value, _, status = host.ask(query).split(",")
    return int(value), int(status)


def weigh(host, load):
    host.load(load)
    return read(host)[0]


def status_at(host, load):
    host.load(load)
    return read(host)[1]


def wait(host, ms):
    host.rig.set_pass_us(10_000)
    host.rig.run(ms)
    host.rig.set_pass_us(PASS_US)
    host.rig.run(20)


def creep(host, start, step, count):
    """A step each 100 ms."""
    for place in range(1, count + 1):
        host.rig.set_signal("load", start + place * step)
        wait(host, 80)


def test_half_the_nominal_load_with_the_factory_settings(make_rig):
    host = switch_on(make_rig)
    host.load(0.5, 100)
    assert 0 < read(host)[0] < 450_000
    wait(host, 1000)
    assert host.ask("MSV?") == " 0500000,31,008"


def test_the_manuals_tare(make_rig):
    host = unfiltered(make_rig, "NOV3000", "TAS1")
    assert weigh(host, 0.5) == 1500
    host.order("TAR")
    assert (int(host.ask("TAV?")), read(host)[0], host.ask("TAS?")) == (1500, 0, "0")
    host.order("TAS1")
    assert (weigh(host, 1), int(host.ask("TAV?"))) == (3000, 1500)


def test_the_tare_keeps_its_weight_when_nov_changes(host):
    host.order("NOV3000", "TAV1500", "TAS0", "NOV10000")
    assert (int(host.ask("TAV?")), weigh(host, 0.75)) == (5000, 2500)


def test_the_manuals_characteristic_is_measured(host):
    for load, command in ((0.1, "LDW"), (0.7, "LWT")):
        host.load(load)
        host.order(command, ms=4200)
    assert [weigh(host, load) for load in (0.1, 0.4, 0.7)] == [0, 500_000, 1_000_000]


def test_the_manuals_calibration_with_half_the_load_clears_the_tare(host):
    host.order("TAV999", "TAS0", "CWT500000", "LDW100000", "LWT400000")
    assert [weigh(host, load) for load in (0.4, 0.7)] == [500_000, 1_000_000]


def test_the_manuals_linearisation(host):
    host.order("LIC0,+10", "LIC1,+1000345", "LIC2,-345", "LIC3,+45")
    assert [weigh(host, load) for load in (0, 1, -1)] == [10, 1_000_055, -1_000_725]


def test_the_manuals_resolution(host):
    host.order("NOV10000", "RSN5")
    loads = (0.0002, 0.0003, -0.0003, 0.9992, 0.9998)
    assert [weigh(host, load) for load in loads] == [0, 5, -5, 9990, 10_000]


def test_each_overflow_has_its_bit(host):
    assert status_at(host, 1.599999) == STILL
    assert status_at(host, -1.6) == STILL | CONVERTER_OVER
    assert host.ask("TAR") == "?"
    host.order("TAV-1000000")
    assert status_at(host, 0.7) == STILL | NET_OVER
    host.order("LDW0", "LWT200000")
    assert status_at(host, 0.4) == STILL | NET_OVER | GROSS_OVER


@pytest.mark.parametrize(("mtd", "digits"), [(1, 0.25), (2, 0.5), (3, 1), (4, 2), (5, 3)])
def test_standstill_is_so_many_digits_a_second(host, mtd, digits):
    host.order("NOV1000", f"MTD{mtd}")
    creep(host, 0, 0.8 * digits / 10_000, 15)
    assert read(host)[1] == STILL
    creep(host, 1.2 * digits / 1000, 1.3 * digits / 10_000, 10)
    assert read(host)[1] == 0


def test_standstill_takes_a_second_and_without_nov_is_one_digit_of_100000(host):
    host.order("MTD5")
    wait(host, 1100)
    assert status_at(host, 0.00001) == STILL
    assert status_at(host, 0.00002) == 0
    wait(host, 850)
    assert read(host)[1] == 0
    wait(host, 250)
    assert read(host)[1] == STILL


@pytest.mark.parametrize(("ztr", "step", "shown"), [(1, 4e-5, 0), (0, 4e-5, 1), (1, 1e-4, 3)])
def test_zero_tracking_follows_half_a_digit_a_second(host, ztr, step, shown):
    host.order("NOV1000", f"ZTR{ztr}")
    creep(host, 0, step, 35)
    assert read(host)[0] == shown


def test_zero_tracking_follows_the_net_value_while_that_is_shown(host):
    host.order("NOV1000", "TAV100", "TAS0", "ZTR1").load(0.1004)
    wait(host, 2000)
    assert read(host.order("ZTR0", "NOV0"))[0] == 0


def test_zero_tracking_needs_standstill(host):
    host.order("NOV1000", "MTD1", "ZTR1")
    for turn in range(20):
        host.load(0.0004 if turn % 2 else 0.01, 100)
    host.load(0.0004)
    assert read(host.order("ZTR0", "NOV0"))[0] == 400


def test_zero_tracking_ends_at_two_percent(host):
    host.order("NOV100", "ZTR1")
    creep(host, 0, 0.0004, 70)
    host.order("ZTR0", "NOV0")
    assert read(host)[0] == 28_000 - 20_000


@pytest.mark.parametrize(
    ("zse", "load", "shown"),
    [
        *[(1, 0.02, 0), (2, -0.05, 0), (3, 0.1, 0), (4, 0.2, 0), (0, 0.01, 10_000)],
        *[(1, 0.021, 21_000), (2, 0.051, 51_000), (3, 0.101, 101_000), (4, 0.201, 201_000)],
    ],
)
def test_zero_at_power_on(host, zse, load, shown):
    host.order(f"ZSE{zse}").load(load)
    host.send("RES;")
    wait(host, 2300)
    assert read(host)[0] == round(load * 1e6)
    wait(host, 300)
    assert read(host)[0] == shown


def test_a_scale_that_moves_at_power_on_is_not_zeroed(host):
    host.order("ZSE4").send("RES;")
    creep(host, 0, 0.0001, 27)
    wait(host, 1500)
    assert read(host)[0] == 2700


def test_the_manuals_limit_value_and_its_inverse(host):
    host.order("LIV1,1,0,120000,110000", "LIV2,1,1,110000,120000")
    loads = (0.12, 0.120001, 0.11, 0.109999)
    bits = [LIMIT_2, LIMIT_1, LIMIT_1, LIMIT_2]
    assert [status_at(host, load) - STILL for load in loads] == bits


def test_a_limit_value_watches_net_or_gross_whatever_is_shown(host):
    host.order("TAV300000", "LIV1,1,0,400000,400000", "LIV2,1,1,400000,400000")
    assert status_at(host, 0.5) == STILL | LIMIT_2


def test_a_level_triggers_once_for_each_load(make_rig):
    host = unfiltered(make_rig, "IMD1", "TRC1,0,200000,15,15", "LIV1,1,2,450000,450000")
    assert read(host, "MAV?")[0] == NO_RESULT
    assert status_at(host, 0.9) == STILL | TRIGGERED
    host.load(0.5, 200)  # within the delay
    assert read(host, "MAV?") == (500_000, STILL | LIMIT_1)
    host.rig.run(250)
    assert read(host, "MAV?")[0] == NO_RESULT
    host.load(0.1)
    host.load(0.3, 250)
    assert read(host, "MAV?") == (300_000, STILL)


def test_the_trigger_takes_the_mean(host):
    host.order("TRC1,0,100000,0,60")
    host.load(0.2, 200)
    host.load(0.4, 250)
    assert read(host, "MAV?")[0] == pytest.approx(300_000, abs=7000)


def test_a_result_is_an_overflow_if_a_value_in_its_mean_was(host):
    host.order("TRC1,0,100000,1,60").load(2, 100)
    host.load(0.5, 400)
    assert read(host, "MAV?")[1] == STILL | 0b111
    host.load(0)
    host.load(0.5, 500)
    assert read(host, "MAV?") == (500_000, STILL)


def test_an_edge_during_a_measurement_starts_no_other(host):
    host.order("IMD1", "TRC1,1,0,30,5").load(0.3)
    for edge in range(4):
        host.rig.set_input(1, edge % 2 == 0, after_ms=50 * edge)
    host.rig.run(280)
    assert read(host, "MAV?")[0] == 300_000
    host.rig.run(400)
    assert read(host, "MAV?")[0] == NO_RESULT


def test_the_fast_filter_stretches_the_triggers_times_by_its_stage(host):
    host.order("FMD1", "ASF3", "IMD1", "TRC1,1,0,10,5").load(0.3, 500)
    host.rig.set_input(1, True)
    host.rig.run(280)  # 15 values of 3 * 4 * 1.67 ms
    assert read(host, "MAV?")[0] == NO_RESULT
    host.rig.run(50)
    assert read(host, "MAV?")[0] == 300_000


@pytest.mark.parametrize(("imd", "result"), [(1, 250_000), (0, NO_RESULT)])
def test_the_input_triggers_with_imd1(host, imd, result):
    host.order(f"IMD{imd}", "TRC1,1,0,2,5").load(0.25, 100)
    assert read(host, "MAV?")[0] == NO_RESULT
    host.rig.set_input(1, True)
    host.rig.run(100)
    assert read(host, "MAV?")[0] == result


@pytest.mark.parametrize("board", ["pico", "esp32"], ids=["stamped", "polled"])
def test_a_pulse_of_5_ms_triggers_from_its_rising_edge(make_rig, board):
    host = switch_on(make_rig, board=board).order("ASF0", "ICR0", "COF3", "IMD1", "TRC1,1,0,0,1")
    for phase in range(5):
        host.load(0.25, 50 + phase)
        host.rig.set_input(1, True)
        host.rig.set_input(1, False, after_ms=5)
        host.rig.run(15)
        host.load(0.75, 60)
        assert [host.ask("MAV?"), host.ask("MAV?")] == [" 0250000", "-1638400"]


def test_a_bouncing_contact_triggers_once_and_not_as_it_opens(host):
    host.order("IMD1", "TRC1,1,0,0,1").load(0.25, 100)
    for closing, result in ((True, 250_000), (False, NO_RESULT)):
        for edge in range(7):
            host.rig.set_input(1, closing == (edge % 2 == 0), after_ms=4 * edge)
        host.rig.run(20)
        assert read(host, "MAV?")[0] == result
        host.rig.run(100)
        assert read(host, "MAV?")[0] == NO_RESULT


@pytest.mark.parametrize("runtime", ["micropython"], indirect=True)
def test_no_stage_allocates(make_rig):
    host = unfiltered(make_rig, "FMD1", "ASF2", "ICR0", "LIC3,-999999", "LDW5", "LWT700000")
    host.order("NOV1599999", "TAV-77", "MTD1", "ZTR1", "TRC1,0,9,1,99", "LIV1,1,2,5,9", "COF8")
    for load in (0, 2, -2, 0.5):
        host.rig.lock_heap(False)
        host.load(load, 600)  # an alarm that comes or goes is logged, and that allocates
        host.rig.lock_heap(True)
        host.rig.run(300)
        assert len(host.send("MSV?;")) == 6
    assert host.rig.state()["restarts"] == 0


def test_a_limit_value_starts_from_the_first_load_and_not_from_zero(host):
    host.order("LIV1,1,1,100000,200000", "TDD1").load(0.3)
    assert status_at(host, 0.15) == STILL
    host.send("RES;")
    assert read(host)[1] == STILL


def test_mav_has_no_result_once_the_trigger_is_off(host):
    host.order("TRC1,0,100000,0,1").load(0.2, 50)
    assert read(host.order("TRC0"), "MAV?")[0] == NO_RESULT
