"""Project files from their first start on: flashed, changed, and without their EEPROM."""

import pytest

from panels.schedule.site import SHELF
from panels.schedule.works import (
    COIL,
    COMMAND,
    CONTACT,
    INSTRUMENT,
    LOW_CONTACT,
    START_MS,
)
from tocsin.modbus.server import BLOCKS
from tocsin_host.program.plan import Route, plan

NEW = {"standing", "abnormal"}
CLOSED = (LOW_CONTACT, CONTACT)
PLANT = """
[defaults]
sequence = "F2M"
[points.3]
tag = "LSL-3"
contact = "NC"
[points.40]
tag = "LSL-40"
contact = "NC"
[outputs]
1 = { follows = "horn" }
2 = { follows = "common", fail_safe = true }
[messages]
3 = ["Tank low"]
40 = ["Sump low"]
"""


def at_rest(works, closed=CLOSED):
    for number in closed:
        works.set_input(number, True)
    return works


def switched_on(works):
    """What has been switched on since the trace began."""
    events = [it if what == "output" else (what, it) for _, what, it in works.trace()]
    return {what for what, on in events if on is True and what in ("relay", "buzzer", *range(33))}


def apply(works, text):
    """As `tocsin apply --modbus` does it."""
    firsts = {name: first for _, first, _, name, _ in BLOCKS}
    for step in plan(works.project(text), Route()):
        it = step.registers
        works.master.write_registers(firsts[it.block] + it.offset, list(it.values))
    works.run(300)


def test_no_start_raises_an_alarm_or_clicks_an_output(flash):
    works = at_rest(flash(PLANT))
    works.start_trace()
    works.start().cut()
    assert (works.points(), switched_on(works)) == ({}, {2})


@pytest.mark.parametrize("number", CLOSED)
def test_a_contact_that_is_open_at_the_first_start_is_an_alarm(flash, number):
    works = at_rest(flash(PLANT), set(CLOSED) - {number})
    works.start_trace()
    works.start()
    assert (works.flags(number), works.having("standing")) == (NEW | {"first_out"}, [number])
    assert switched_on(works) == {"relay", "buzzer", 1}


@pytest.mark.parametrize("number", CLOSED)
@pytest.mark.parametrize("after_ms", [60, 300, 900])
def test_a_pulse_during_the_first_start_is_kept(flash, number, after_ms):
    works = at_rest(flash(PLANT))
    works.set_input(number, False, after_ms)
    works.set_input(number, True, after_ms + 30)
    assert works.start().having("standing") == [number]


@pytest.mark.parametrize("after_ms", [150, 350, 550, 750, 950, 1300])
def test_a_cut_during_the_first_start_raises_nothing(flash, after_ms):
    works = at_rest(flash(PLANT))
    works.start_trace()
    works.power(True)
    works.run(after_ms)
    works.power_cycle()
    assert (works.points(), switched_on(works), works.state()["healthy"]) == ({}, {2}, True)


def test_a_changed_contact_type_raises_nothing_when_it_is_flashed(flash):
    works = at_rest(flash(PLANT)).start()
    works.flash(PLANT.replace("points.3]", "points.4]").replace("points.40]", "points.41]"))
    for number in CLOSED:
        works.set_input(number, False)
        works.set_input(number + 1, True)
    works.start_trace()
    works.start()
    assert (works.points(), switched_on(works)) == ({}, {2})


def test_a_project_without_a_schedule_is_flashed_over_one(flash):
    works = at_rest(flash(PLANT)).start()
    works.flash("[inputs.5]\nsequence = 'A'\ncontact = 'NO'")
    works.open(*CLOSED)
    works.start()
    assert (works.points(), works.energised(), works.state()["healthy"]) == ({}, [], True)


@pytest.mark.parametrize("first_start", [True, False])
def test_without_its_eeprom_it_goes_by_the_flashed_project(flash, first_start):
    works = at_rest(flash(PLANT))
    if not first_start:
        works.start().power(False)
    works.plug("eeprom", False)
    works.power(True)
    works.run(2 * START_MS)
    assert (works.points(), works.energised()) == ({}, [2])
    works.open(CONTACT)
    works.open(LOW_CONTACT)
    works.make(INSTRUMENT)
    assert works.having("standing") == [LOW_CONTACT, CONTACT, INSTRUMENT]
    assert (works.having("first_out"), works.energised()) == ([CONTACT], [1])
    works.close(*CLOSED)
    before = works.points()
    works.plug("eeprom", True)
    works.run(5000)
    assert works.points() == before
    works.cut()
    assert works.points() == before


def test_an_eeprom_that_comes_late_brings_its_alarms_back(flash):
    works = at_rest(flash(PLANT)).start()
    works.make(COMMAND)
    works.power(False)
    works.plug("eeprom", False)
    works.start().open(CONTACT)
    works.plug("eeprom", True)
    works.run(5000)
    assert (works.having("standing"), works.energised()) == ([CONTACT, COMMAND], [1])
    assert len(works.having("first_out")) == 1


def test_applying_a_changed_project_keeps_the_alarms_as_they_are(flash):
    works = at_rest(flash(PLANT, modbus=True)).start()
    works.open(CONTACT)
    works.open(LOW_CONTACT)
    works.make(COIL)
    works.acknowledge_all()
    works.make(INSTRUMENT)
    works.tap("MUTE")
    before = works.points()
    works.start_trace()
    apply(works, PLANT + '[points.41]\ntag = "NEW"\npriority = "low"')
    assert (works.points(), switched_on(works)) == (before, set())
    works.cut()
    assert works.points() == before


def test_applying_a_project_drops_no_fail_safe_output(flash):
    works = at_rest(flash(PLANT, modbus=True)).start()
    works.start_trace()
    apply(works, PLANT + '[points.41]\ntag = "NEW"')
    assert [it for it in works.trace() if it[1] == "output"] == []


@pytest.mark.parametrize("number", [*CLOSED, COIL, INSTRUMENT])
def test_a_removed_inhibit_and_a_removed_delay_let_their_alarms_through(flash, number):
    text = '[points.20]\ninhibited_by = 21\n[points.21]\npriority = "status"\n'
    works = flash(f"{text}[points.{number}]\non_delay_ms = 600000", modbus=True).start()
    for each in (21, 20, number):
        works.make(each)
    assert works.having("standing") == [21]
    apply(works, '[points.21]\npriority = "status"')
    assert works.having("standing") == sorted([20, 21, number])


@pytest.mark.parametrize("number", [*CLOSED, COIL, INSTRUMENT])
def test_a_status_point_that_becomes_an_alarm_sounds(flash, number):
    works = flash(f'[points.{number}]\npriority = "status"', modbus=True).start()
    works.make(number)
    apply(works, f'[points.{number}]\npriority = "high"\nsequence = "A"')
    assert (works.flags(number), works.relay()) == (NEW, True)


@pytest.mark.parametrize("number", [LOW_CONTACT, CONTACT, COMMAND])
@pytest.mark.parametrize("sequence", ["A", "none"])
def test_a_point_that_is_still_abnormal_stands_after_a_cut_without_memory(flash, number, sequence):
    text = f'[alarms]\nmemory = false\n[points.{number}]\ntag = "P"\nsequence = "{sequence}"'
    works = flash(text).start()
    works.make(number)
    works.cut()
    assert (works.flags(number), works.relay()) == (NEW, True)


@pytest.mark.parametrize("number", [LOW_CONTACT, CONTACT, INSTRUMENT])
def test_an_acknowledged_alarm_that_ended_during_a_cut_goes(flash, number):
    works = flash(f'[points.{number}]\ntag = "P"\nsequence = "A"').start()
    works.make(number)
    works.tap("LEFT")
    works.run(300)
    works.power(False)
    works.make(number, False)
    assert works.start().points() == {}


def test_an_alarm_in_ringback_returns_in_ringback(flash):
    works = flash('[points.40]\nsequence = "R"').start()
    works.make(CONTACT)
    works.tap("LEFT")
    works.make(CONTACT, False)
    before = works.points()
    works.cut()
    assert (works.points(), works.relay()) == (before, False)


def test_in_a_code_mode_the_code_and_the_other_contacts_have_their_options(flash):
    text = '[settings]\nmode = "binary"\n[defaults]\nsequence = "F2A"\n'
    text += '[points.6]\ninhibited_by = 40\n[points.40]\ncontact = "NC"'
    works = at_rest(flash(text), [CONTACT]).start()
    assert works.points() == {}
    works.open(CONTACT)
    works.close(2, 3, 10, 11)
    works.pulse(12, 40)
    assert (works.having("standing"), works.having("first_out")) == ([CONTACT], [CONTACT])
    works.close(CONTACT)
    assert works.having("standing") == [6, CONTACT]
    works.cut()
    assert works.having("standing") == [6, CONTACT]


def test_a_visual16_has_the_options_for_its_three_sources(flash):
    text = '[defaults]\nsequence = "F2A"\n[points.3]\ncontact = "NC"\ntag = "LSL-3"\n'
    text += '[points.4]\ninhibited_by = 9\n[outputs.1]\nfollows = "common"'
    works = at_rest(flash(text, modbus=True, watched=9, panel="visual16"), [3]).start()
    assert works.points() == {}
    works.make(9)
    works.close(4, 40)
    works.open(3)
    works.master.write_coil(16, True)
    assert (works.having("standing"), works.having("first_out")) == ([3, 9, 16], [9])
    before = works.points()
    works.cut()
    assert (works.points(), works.energised()) == (before, [1])


def test_a_bank_that_stops_answering_neither_trips_nor_clears(flash):
    works = at_rest(flash(PLANT + '[points.41]\nsequence = "A"\nlock_in = false')).start()
    works.close(41)
    before = works.points()
    works.plug("inputs", False)
    works.run(2000)
    assert (works.points(), works.state()["healthy"]) == (before, False)
    works.cut()
    assert works.having("standing") == [41]


def test_buttons_beyond_16_and_the_keys_in_a_flood(flash):
    text = '[defaults]\nsequence = "M"\n[points.64]\nbutton = "acknowledge"\ncontact = "NC"\n'
    works = at_rest(flash(text + '[points.63]\nbutton = "reset"'), [64]).start()
    works.close(*range(1, 63))
    works.run(2000)
    works.tap("PLUS")
    works.tap("LEFT")
    assert (len(works.having("standing")), len(works.having("acknowledged"))) == (62, 1)
    works.open(*range(1, 63), 64)
    works.close(64)
    works.pulse(63, 50)
    works.run(500)
    assert works.points() == {}


def test_a_key_does_not_acknowledge_an_alarm_that_came_while_it_was_down(flash):
    works = flash('[defaults]\nsequence = "A"\n[alarms]\norder = "newest"').start()
    works.make(20)
    works.press("LEFT")
    works.make(21)
    works.release("LEFT")
    assert (works.having("acknowledged"), works.relay()) == ([20], True)


def test_a_new_alarm_of_high_priority_takes_the_display_from_a_status(flash):
    text = '[points.20]\npriority = "status"\n[points.21]\npriority = "status"\n'
    works = flash(text + '[points.40]\ntag = "FIRE"\npriority = "high"\nsequence = "A"').start()
    for number in (20, 21, CONTACT):
        works.make(number)
    assert any(line.startswith(">FIRE") for line in works.lines()), works.lines()


def test_three_hundred_alarms_return_after_a_cut(flash):
    works = flash('[defaults]\nsequence = "F2M"', modbus=True).start()
    works.close(*range(1, 65))
    for first in range(200, 440, 60):
        works.master.write_coils(first, [True] * 60)
    works.acknowledge_all()
    works.run(1500)
    before = works.points()
    works.cut()
    works.run(1500)
    assert (len(before), works.points(), works.relay()) == (304, before, False)


@pytest.mark.parametrize("number", CLOSED)
def test_a_pulse_before_the_eeprom_is_given_up_is_kept(flash, number):
    works = at_rest(flash(PLANT)).start()
    works.power(False)
    works.plug("eeprom", False)
    works.set_input(number, False, 60)
    works.set_input(number, True, 90)
    assert works.start().having("standing") == [number]


def test_a_flashed_change_keeps_the_acknowledged_alarms_and_the_shelf(flash):
    text = PLANT + "[points.41]\nmay_shelve = true\n"
    works = at_rest(flash(text, modbus=True)).start()
    works.open(*CLOSED)
    works.make(COIL)
    works.acknowledge_all()
    works.master.write_coil(SHELF + 41, True)
    before = works.points()
    works.flash(text + '[points.42]\ntag = "NEW"')
    assert (works.start().points(), works.relay()) == (before, False)
