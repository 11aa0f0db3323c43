"""Delays, shelving and chatter, also with the heap locked and across the wrap of the ticks."""

import pytest

from modbus.master import Refused
from panels.bench import allocating_nothing
from panels.handling.plant import HANDLING, LIT
from panels.visual16x2.host import alarms, configure, order

WRAP_US = 2**30 * 1000  # where both kinds of ticks wrap


def test_an_on_delay_passes_only_what_lasts(plant):
    plant.give(1, on=300)
    plant.events()
    plant.pulse(1, 298)
    assert (plant.listed(), plant.events()) == ([], [])
    plant.pulse(1, 302)
    (_, _, on), (_, _, off) = plant.stamped_events()
    assert (plant.listed(), off - on) == ([1], 302)


@pytest.mark.parametrize(("ms", "listed"), [(98, []), (102, [1])])
def test_an_on_delay_measures_a_pulse_that_came_during_the_start(plant, ms, listed):
    plant.give(1, on=100)
    plant.rig.power(False)
    plant.rig.set_pass_us(5000)  # the start takes a Pico more than a second
    plant.rig.power(True)
    plant.rig.run(30)
    plant.pulse(1, ms)
    plant.rig.set_pass_us(400)
    plant.rig.run(600)
    assert plant.listed() == listed


def test_an_off_delay_bridges_gaps(plant):
    configure(plant.rig, memory="N")
    plant.give(1, off=400)
    for _ in range(2):
        plant.pulse(1)
        assert plant.windows()[0] == {"stands", "in alarm", "delaying"}
    plant.rig.run(300)
    assert plant.listed() == []
    assert plant.events()[-3:] == [("setting", 610), ("on", 1), ("off", 1)]


def test_the_longest_delay_across_the_wrap_keeps_the_first_edge(start):
    plant = start(start_us=WRAP_US - 30_000_000)
    plant.give(1, "A", on=65_000)
    plant.events()
    plant.close(1, 2)
    plant.skip(64.7)
    assert plant.listed() == [2]
    plant.rig.run(200)
    assert plant.listed() == [2, 1]
    prompt, delayed = plant.stamped_events()
    assert delayed == ("on", 1, prompt[2])


def test_delays_that_end_in_one_tick_keep_their_order(plant):
    for number, delay in ((1, 106), (2, 100), (3, 103)):
        plant.give(number, "F1A", on=delay)
    plant.close(1, 2, 3)
    plant.rig.run(30)
    assert (plant.listed(), plant.having("first")) == ([2, 3, 1], [2])


def test_a_delay_that_is_taken_away_ends_at_once(plant):
    plant.give(1, on=60_000)
    plant.close(1)
    plant.give(1)
    assert plant.windows()[0] == {"stands", "in alarm"}


@pytest.mark.parametrize("sequence", [None, "M"])
def test_a_shelved_alarm_is_logged_stays_visible_and_returns(start, sequence):
    plant = start(start_us=WRAP_US - 600_000_000)
    plant.give(3, sequence, shelvable=1)
    plant.close(3)
    plant.tap("PLUS")
    plant.tap("LEFT", "RIGHT")
    assert (plant.listed(), plant.relay(), plant.shelved()) == ([], False, [3])
    assert plant.lines() == ["..!.............", "12S4567890123456"]
    plant.open(3)
    plant.close(3)
    plant.skip(3590)
    plant.shelve(3)
    assert (plant.listed(), plant.relay()) == ([], False)
    plant.skip(10)
    assert (plant.listed(), plant.relay(), plant.shelved()) == ([3], True, [])
    kinds = ["on", "shelve", "off", "on", "unshelve"]
    assert plant.events()[1:] == [(kind, 3) for kind in kinds]


@pytest.mark.parametrize(
    "end",
    [
        lambda plant: plant.shelve(1, False),
        lambda plant: plant.tap("LEFT", "RIGHT"),
        lambda plant: plant.give(1, "A"),
        lambda plant: plant.power_cycle(),
    ],
    ids=["coil", "keys", "options", "power cut"],
)
def test_shelving_ends_early(plant, end):
    plant.give(1, "A", shelvable=1)
    plant.close(1)
    plant.shelve(1)
    end(plant)
    assert (plant.shelved(), plant.having("horn")) == ([], [1])


def test_only_what_may_be_shelved_is(plant):
    plant.give(1, shelvable=1)
    with pytest.raises(Refused, match="exception 3"):
        plant.master.write_coils(0x400, [1, 1])
    plant.close(2)
    plant.tap("PLUS")
    plant.tap("LEFT", "RIGHT")
    assert (plant.shelved(), plant.listed()) == ([], [2])


def test_a_command_raises_a_shelved_alarm(plant):
    plant.give(1, shelvable=1)
    plant.shelve(1)
    plant.close(1)
    order(plant.rig, "W001")
    assert (alarms(plant.rig), plant.relay()) == ([1], True)
    order(plant.rig, "Q001")
    assert alarms(plant.rig) == []


def test_chatter_is_reported_and_shelved_only_by_choice(plant):
    def pulse():
        plant.close(1, 2, 3)
        plant.open(1, 2, 3)

    plant.master.write_registers(HANDLING, [1, 3, 10, 1])
    plant.give(1, chatter=1)
    plant.give(2, chatter=2)
    for _ in range(2):
        plant.skip(10)
        pulse()
        pulse()
    assert plant.having("chattering") == []
    pulse()
    pulse()
    assert plant.lines() == [f"{LIT}.{LIT}" + "." * 13, "CS34567890123456"]
    news = [event for event in plant.events() if event[0] in ("chatter", "shelve")]
    assert news == [("chatter", 1), ("chatter", 2), ("shelve", 2)]
    plant.skip(10)
    assert plant.having("chattering") == [1, 2]
    plant.skip(10)
    assert plant.having("chattering") == []
    plant.skip(40)
    pulse()
    assert plant.listed() == [1, 3, 2]


def test_nothing_is_allocated_while_windows_flash_or_rest(start_on_both):
    plant = start_on_both(start_us=WRAP_US - 1_500_000)
    plant.master.write_registers(HANDLING, [1, 2, 1, 1, 1, 16])
    plant.give(1, "R", on=50, off=50, shelvable=1)
    plant.give(2, "F3M", one=1, chatter=2)
    plant.give(3, "F1A", four=1, chatter=1)
    for _ in range(2):
        plant.close(1, 2, 3)
        plant.open(1, 2, 3)
    for keys in (["MUTE"], ["AUX", "LEFT"], ["AUX", "RIGHT"], ["RIGHT"]):
        plant.tap(*keys)
    plant.pulse(16)
    assert (plant.having("ringback"), plant.shelved()) == ([1], [2])
    order(plant.rig, "W003", "Q003")
    plant.shelve(1)
    plant.master.write_coils(0x400, [0] * 16)
    plant.act("reset")
    plant.rig.run(2200)
    with allocating_nothing(plant.rig):
        assert plant.windows() == [set()] * 16
    plant.close(1, 3)
    with allocating_nothing(plant.rig):
        plant.rig.run(2000)
        assert plant.having("unacknowledged") == [1, 3]


def test_an_alarm_that_returns_from_the_shelf_closes_the_history(plant):
    plant.give(2, shelvable=1)
    plant.close(2)
    plant.shelve(2)
    plant.rig.run(120)
    plant.tap("RESET", "RIGHT")
    assert plant.lines()[0] == "SOSPESO 002"
    plant.shelve(2, False)
    plant.rig.run(120)
    assert plant.lines()[0] == "ALLARMI PRESENTI"
