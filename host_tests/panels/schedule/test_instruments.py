"""Every option for a polled instrument, side by side with the contacts and the hosts."""

import pytest

from panels.schedule.works import (
    COIL,
    COMMAND,
    CONTACT,
    INSTRUMENT,
    LOW_CONTACT,
    SOURCES,
)

NEW = {"standing", "abnormal"}
ACKNOWLEDGED = NEW | {"acknowledged"}
INHIBITOR = 50


@pytest.fixture(params=SOURCES)
def point(request):
    return request.param


@pytest.fixture
def given(flash, point):
    """Starts a panel on which `point` has those options."""

    def start(options, rest=""):
        text = f'{rest}\n[points.{point}]\ntag = "P"\n{options}\n'
        return flash(text, modbus=point == COIL).start()

    return start


def test_sequence_m_waits_for_the_acknowledge_and_the_reset(given, point):
    works = given('sequence = "M"')
    works.make(point)
    assert (works.flags(point), works.relay()) == (NEW, True)
    works.make(point, False)
    assert (works.flags(point), works.relay()) == ({"standing"}, True)
    works.tap("LEFT")
    assert (works.flags(point), works.relay()) == ({"standing", "acknowledged"}, False)
    works.tap("RESET")
    assert works.points() == {}


@pytest.mark.parametrize("point", SOURCES)
def test_sequence_m_waits_for_a_reset_that_follows_the_return_to_normal(given, point):
    works = given('sequence = "M"')
    works.make(point)
    works.tap("LEFT")
    works.make(point, False)
    assert works.flags(point) == {"standing", "acknowledged"}


@pytest.mark.parametrize("point", SOURCES)
def test_sequence_r_rings_back(given, point):
    works = given('sequence = "R"')
    works.make(point)
    works.tap("LEFT")
    works.make(point, False)
    assert works.flags(point) == {"standing", "acknowledged"}
    assert any(works.run(100) or works.state()["buzzer"] for _ in range(25))


def test_the_operators_reset_leaves_an_alarm_that_is_still_abnormal(given, point):
    works = given('sequence = "A"')
    works.make(point)
    works.tap("RESET")
    assert "standing" in works.flags(point)


def test_without_lock_in_and_with_mute_for_the_horn_only(given, point):
    works = given('sequence = "A"\nlock_in = false\nmute_horn_only = true')
    works.make(point)
    works.tap("MUTE")
    assert (works.flags(point), works.relay()) == (NEW, False)
    works.make(point, False)
    assert works.points() == {}


def test_both_delays(given, point):
    works = given('sequence = "A"\nlock_in = false\non_delay_ms = 70000\noff_delay_ms = 5000')
    works.make(point)
    works.make(point, False)
    works.make(point)
    works.pass_time(68)
    assert works.points() == {}
    works.pass_time(2)
    assert works.flags(point) == NEW
    works.make(point, False)
    works.pass_time(3)
    assert works.flags(point) == NEW
    works.pass_time(2)
    assert works.points() == {}


def test_shelving_outlasts_a_cut_and_ends_in_a_new_alarm(given, point):
    works = given('sequence = "A"\nmay_shelve = true', "[alarms]\nshelve_minutes = 1")
    works.make(point)
    works.tap("LEFT", "RIGHT")
    assert (works.flags(point), works.relay()) == ({"abnormal", "shelved"}, False)
    works.cut()
    assert (works.flags(point), works.relay()) == ({"abnormal", "shelved"}, False)
    works.pass_time(61)
    assert (works.flags(point), works.relay()) == (NEW, True)


def test_chatter_shelves(given, point):
    works = given('sequence = "A"\nchatter = "shelve"', "[alarms]\nchatter_count = 2")
    works.make(point)
    works.make(point, False)
    works.make(point)
    assert (works.flags(point), works.relay()) == ({"abnormal", "shelved"}, False)


@pytest.mark.parametrize("options", ['sequence = "A"', ""], ids=["A", "no sequence"])
def test_an_inhibit_outlasts_a_cut_and_ends_in_a_new_alarm(given, point, options):
    status = f'[alarms]\nmemory = false\n[points.{INHIBITOR}]\npriority = "status"'
    works = given(f"inhibited_by = {INHIBITOR}\n{options}", status)
    works.make(INHIBITOR)
    works.make(point)
    assert (works.flags(point), works.relay()) == ({"abnormal", "inhibited"}, False)
    works.cut()
    assert (works.flags(point), works.relay()) == ({"abnormal", "inhibited"}, False)
    works.make(INHIBITOR, False)
    assert (works.flags(point), works.relay()) == (NEW, True)


def test_it_inhibits_a_contact_also_after_a_cut(given, point):
    works = given('priority = "status"', f'[points.20]\nsequence = "A"\ninhibited_by = {point}')
    works.make(point)
    works.make(20)
    assert (works.flags(20), works.relay()) == ({"abnormal", "inhibited"}, False)
    works.cut()
    assert (works.flags(20), works.relay()) == ({"abnormal", "inhibited"}, False)
    works.make(point, False)
    assert (works.flags(20), works.flags(point), works.relay()) == (NEW, set(), True)


@pytest.mark.parametrize("point", [LOW_CONTACT, CONTACT, INSTRUMENT])
def test_an_inhibit_that_ended_during_a_cut_hides_nothing(given, point):
    works = given('priority = "status"', f'[points.20]\nsequence = "A"\ninhibited_by = {point}')
    works.make(point)
    works.make(20)
    works.power(False)
    works.make(point, False)
    works.start()
    assert (works.flags(20), works.flags(point), works.relay()) == (NEW, set(), True)


def test_it_is_first_out_ahead_of_the_others_also_after_a_cut(flash, point):
    works = flash('[defaults]\nsequence = "F3M"\n[points.9]\ntag = "P"', modbus=point == COIL)
    works.start().make(point)
    for other in {LOW_CONTACT, CONTACT, COMMAND, INSTRUMENT} - {point}:
        works.make(other)
    works.acknowledge_all()
    before = works.points()
    assert works.having("first_out") == [point]
    works.cut()
    assert (works.points(), works.relay()) == (before, False)


def test_it_works_its_outputs(given, point):
    follows = ("horn", "common", "unacknowledged", "lamp", "repeat", "first out")
    outputs = [f'{n} = {{ follows = "{it}", points = {point} }}' for n, it in enumerate(follows, 1)]
    outputs += ['7 = { follows = "horn", priority = "low" }']
    works = given('sequence = "F2M"\npriority = "high"', "\n".join(["[outputs]", *outputs]))
    works.make(point)
    assert {*works.energised(), 4} == {1, 2, 3, 4, 5, 6}
    works.tap("LEFT")
    assert works.energised() == [2, 4, 5]
    works.cut()
    assert works.energised() == [2, 4, 5]


@pytest.mark.parametrize("options", ["relay = false", 'priority = "status"'])
def test_a_quiet_point_stays_quiet_after_a_cut(given, point, options):
    works = given(options)
    works.make(point)
    assert (works.flags(point), works.relay()) == (NEW, False)
    works.cut()
    assert (works.flags(point), works.relay()) == (NEW, False)


@pytest.mark.parametrize(("point", "options"), [(COMMAND, ""), (INSTRUMENT, 'sequence = "A"')])
def test_the_horn_stops_by_itself_and_sounds_again(given, point, options):
    works = given(options, "[alarms]\nauto_silence_s = 5\nresound_minutes = 1")
    works.make(point)
    works.pass_time(6)
    assert (works.flags(point), works.relay()) == (NEW, False)
    works.pass_time(61)
    assert works.relay()
    works.tap("LEFT")
    assert (works.flags(point), works.relay()) == (ACKNOWLEDGED, False)
    works.pass_time(61)
    assert (works.flags(point), works.relay()) == (NEW, True)


def test_an_instrument_that_falls_silent_does_not_inhibit_for_ever(flash):
    text = f'[points.{INSTRUMENT}]\npriority = "status"\n[points.20]\ninhibited_by = {INSTRUMENT}'
    works = flash(text).start()
    works.make(INSTRUMENT)
    works.meter.alive = False
    works.run(4000)
    works.make(20)
    assert "standing" in works.flags(20) or not works.state()["healthy"]


@pytest.mark.parametrize("number", [LOW_CONTACT, CONTACT])
def test_an_instrument_on_a_contacts_number_has_its_options(flash, number):
    text = f'[points.{number}]\nsequence = "A"\nlock_in = false\non_delay_ms = 2000'
    works = flash(text, watched=number).start()
    works.make(number)
    assert works.points() == {}
    works.run(2000)
    works.pulse(number, 100)
    assert works.flags(number) == NEW
    works.cut()
    assert works.flags(number) == NEW
    works.make(number, False)
    assert works.points() == {}


def test_an_alarm_that_trips_between_two_inhibits_stays(flash):
    works = flash('[defaults]\nsequence = "A"\n[points.20]\ninhibited_by = 21').start()
    works.pulse(21, 100)
    works.pulse(20, 100)
    assert works.having("standing") == [20, 21]
    works.close(21)
    assert works.having("standing") == [20, 21]


def test_a_hosts_reset_of_all_ends_its_inhibited_alarm(flash):
    works = flash(
        f'[points.{COMMAND}]\ninhibited_by = 21\n[points.21]\npriority = "status"'
    ).start()
    works.make(21)
    works.make(COMMAND)
    works.command("QT")
    works.make(21, False)
    assert works.points() == {}


@pytest.mark.parametrize("sequence", ["A", "F2A", "F3A", "none"])
def test_a_new_alarm_sounds_after_the_horn_has_stopped_by_itself(flash, sequence):
    works = flash(f'[defaults]\nsequence = "{sequence}"\n[alarms]\nauto_silence_s = 2').start()
    for number in (CONTACT, INSTRUMENT, COMMAND):
        works.make(number)
        assert works.relay()
        works.pass_time(2)
        assert not works.relay()


@pytest.mark.parametrize("point", [CONTACT, INSTRUMENT])
def test_a_trip_after_a_cut_sounds_though_the_last_was_acknowledged(given, point):
    works = given('sequence = "A"\non_delay_ms = 500')
    works.make(point)
    works.run(600)
    works.tap("LEFT")
    works.power(False)
    works.make(point, False)
    works.start().make(point)
    works.run(600)
    assert (works.flags(point), works.relay()) == (NEW, True)


def test_an_alarm_that_is_unacknowledged_and_inhibited_outlasts_a_cut(given, point):
    works = given(
        f'sequence = "A"\ninhibited_by = {INHIBITOR}', f'[points.{INHIBITOR}]\npriority = "status"'
    )
    works.make(point)
    works.make(INHIBITOR)
    assert works.flags(point) == NEW | {"inhibited"}
    works.cut()
    assert (works.flags(point), works.relay()) == (NEW | {"inhibited"}, True)
