"""What the VISUAL panels tell the recorder, with factory handling."""

import pytest

from panels.handling.plant import ALL
from panels.visual16x2.host import configure, order


def test_an_input_is_stamped_with_its_first_edge(plant):
    for at, closed in ((1, True), (5, False), (9, True), (101, False), (201, True)):
        plant.rig.set_input(1, closed, at)
    plant.rig.run(250)
    found = plant.stamped_events()
    since_first = [(kind, number, ms - found[0][2]) for kind, number, ms in found]
    assert since_first == [("on", 1, 0), ("off", 1, 100), ("on", 1, 200)]


def test_only_what_changes_something_is_an_event(plant):
    for text in ("W003", "W004", "W005", "Q003", "QT", "T0072PUMP", "t1IDLE"):
        order(plant.rig, text, text)
    for _ in range(2):
        configure(plant.rig, "2")
        plant.tap("MUTE")
    order(plant.rig, "Q001")
    assert plant.events() == [
        *[("on", number) for number in (3, 4, 5)],
        *[("reset", number) for number in (3, ALL)],
        *[("setting", number) for number in (7, 512, 600)],
        ("on", 1),
        ("mute", ALL),
    ]


def test_a_text_sent_again_after_a_power_cut_is_no_event(start):
    plant = start(settings={"mode": "binary"})
    order(plant.rig, "T5114LAST")
    assert plant.events() == [("setting", 511)]
    order(plant.power_cycle().rig, "T5114LAST")
    assert plant.events() == []


def test_a_restored_alarm_is_no_event_but_one_that_came_in_the_dark_is(plant):
    plant.close(1)
    plant.events()
    plant.rig.power(False)
    plant.rig.set_input(2, True)
    plant.start()
    assert plant.events() == [("on", 2)]


@pytest.mark.parametrize(
    ("panel", "code", "store", "delete"),
    [("visual16x2", [1, 2, 11], [12], [13]), ("visual16", [1, 2], [5], [5, 6])],
)
def test_a_code_is_stamped_with_its_pulse(start, panel, code, store, delete):
    plant = start(panel, {"mode": "bcd"})
    plant.close(*code)
    for at, terminals in ((1, store), (101, delete)):
        for terminal in terminals:
            plant.rig.set_input(terminal, True, at)
            plant.rig.set_input(terminal, False, at + 30)
    plant.rig.run(200)
    raised, reset = plant.stamped_events()
    assert (raised[:2], reset) == (("on", 3), ("reset", 3, raised[2] + 100))
