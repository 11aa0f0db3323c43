"""The sequences against `rules.py`: every pair in the tables, and long walks on a whole panel."""

import random

import pytest

from panels.handling.plant import LIT, SEQUENCES
from panels.handling.rules import Window
from panels.visual16x2.host import alarms, configure, order
from tocsin.alarms import sequences as isa
from tocsin_host.docs import sequences as drawings

EVENTS = {
    "abnormal": isa.ABNORMAL,
    "follows": isa.FOLLOWS,
    "follows muted": isa.FOLLOWS_MUTED,
    "overtaken": isa.OVERTAKEN,
    "restored": isa.RESTORED,
    "normal": isa.NORMAL,
    "acknowledge": isa.ACKNOWLEDGE,
    "reset": isa.RESET,
    "first-out reset": isa.FIRST_RESET,
    "resound": isa.RESOUND,
}
LAMPS = {
    "dark": "........",
    "steady": "########",
    "fast": "#.#.#.#.",
    "slow": "####....",
    "first": "#.#.....",
    "first, acknowledged": ".#.#####",
}


def bits(window):
    names = {
        "stands": window.stands,
        "unacknowledged": window.unacknowledged,
        "horn": window.horn,
        "first": window.first,
        "ringback": window.ringback,
    }
    return {name for name, on in names.items() if on}


@pytest.mark.parametrize("option_4", [False, True])
@pytest.mark.parametrize("name", SEQUENCES[1:])
def test_every_state_and_event(name, option_4):
    assert len(EVENTS) == isa.EVENTS
    sequence = SEQUENCES.index(name)
    meanings = {
        "unacknowledged": isa.UNACKNOWLEDGED,
        "horn": isa.HORN,
        "first": isa.FIRST_OUT,
        "ringback": isa.RINGING,
    }
    paths = {(isa.OFF, Window(name, option_4=option_4)): []}
    pending = list(paths)
    for state, window in pending:
        lamp, meaning = isa.LOOKS[state]
        found = {key for key, bit in meanings.items() if meaning & bit}
        pattern = "".join(".#"[lamp >> beat & 1] for beat in range(8))
        assert (found, pattern) == (bits(window) - {"stands"}, LAMPS[window.lamp]), paths[
            state, window
        ]
        for event, code in EVENTS.items():
            following = isa.following(sequence, option_4, state, code)
            pair = (following, window.after(event))
            if pair not in paths:
                paths[pair] = [*paths[state, window], event]
                pending.append(pair)
    assert len({state for state, _ in paths}) >= 3


@pytest.mark.parametrize("seed", range(3))
def test_sixteen_windows_in_a_random_walk(plant, seed):
    dice = random.Random(seed)
    names = dice.sample(SEQUENCES[1:] * 2, 16)
    windows = [Window(name, dice.random() < 0.6, dice.random() < 0.3) for name in names]
    groups = [dice.choice((0, 7)) for _ in names]
    for number, (window, group) in enumerate(zip(windows, groups, strict=True), 1):
        plant.give(number, window.sequence, one=window.option_1, four=window.option_4, group=group)
    closed = [False] * 16
    listed = []
    for _ in range(130):
        if dice.random() < 0.3:
            action = dice.choice(("acknowledge", "mute", "mute", "reset", "first-out reset"))
            plant.act(action)
            windows = [window.after(action) for window in windows]
        else:
            index = dice.randrange(16)
            closed[index] ^= True
            plant.rig.set_input(index + 1, closed[index])
            plant.rig.run(25)
            event = "abnormal" if closed[index] else "normal"
            if closed[index] and names[index][0] == "F" and not windows[index].stands:
                for other, group in zip(windows, groups, strict=True):
                    if other.first and group == groups[index]:
                        event = "follows muted" if other.muted else "follows"
            windows[index] = windows[index].after(event)
        assert [found - {"in alarm"} for found in plant.windows()] == [*map(bits, windows)]
        assert plant.relay() == any(window.horn for window in windows)
        standing = [number for number, window in enumerate(windows, 1) if window.stands]
        listed = [n for n in listed if n in standing] + [n for n in standing if n not in listed]
    assert plant.listed() == alarms(plant.rig) == listed


def test_the_overview_flashes_each_pattern(plant):
    for number, name, group in ((1, "A", 0), (2, "R", 0), (3, "F3A", 1), (4, "F3A", 2)):
        plant.give(number, name, group=group)
    plant.give(5, "A")
    plant.close(2, 4, 5, 16)
    plant.act("acknowledge")
    plant.open(2)
    plant.close(1, 3)
    plant.tap("RIGHT")
    rows = []
    for _ in range(32):
        plant.rig.run(64)
        rows.append(plant.lines()[0].replace(LIT, "#"))
    assert plant.lines()[1] == "12FF567890123456"
    lamps = ["fast", "slow", "first", "first, acknowledged", "steady", *["dark"] * 10, "steady"]
    beats = ["".join(LAMPS[lamp][beat] for lamp in lamps) for beat in range(8)]
    assert any(rows[skew::4] == (beats * 2)[at : at + 8] for skew in (0, 2) for at in range(8))


@pytest.mark.parametrize("on_relay", [0, 1])
def test_ringback_beeps_until_the_reset(plant, on_relay):
    def heard():
        states = [plant.rig.run(128) or plant.rig.state() for _ in range(16)]
        return [sum(state[name] for state in states) for name in ("buzzer", "relay")]

    plant.master.write_register(0x84, on_relay)
    plant.give(1, "R")
    plant.pulse(1)
    plant.act("acknowledge")
    assert heard() == [2, 2 * on_relay]
    plant.act("reset")
    assert heard() == [0, 0]


def test_first_out_goes_to_the_first_edge_of_a_bouncing_contact(plant):
    plant.give(1, "F2A")
    plant.give(2, "F2A")
    for at, closed in ((1, True), (6, False), (11, True)):
        plant.rig.set_input(2, closed, at)
    plant.rig.set_input(1, True, 3)
    plant.rig.run(60)
    assert (plant.having("first"), plant.listed()) == ([2], [2, 1])


def test_an_input_without_relay_is_silent_but_does_not_silence_its_group(plant):
    configure(plant.rig, "1")
    plant.give(1, "F1A")
    plant.give(2, "F1A")
    plant.close(1)
    assert (plant.having("unacknowledged"), plant.relay()) == ([1], False)
    plant.close(2)
    assert plant.relay()


def test_a_host_raises_and_resets_but_cannot_remove_what_nobody_has_seen(plant):
    plant.give(1, "M")
    order(plant.rig, "W001", "QT")
    assert (alarms(plant.rig), plant.relay()) == ([1], True)
    order(plant.rig, "W001")
    plant.act("acknowledge")
    plant.pulse(1)
    assert (alarms(plant.rig), plant.relay()) == ([1], False)
    order(plant.rig, "Q001")
    assert alarms(plant.rig) == []


def test_an_alarm_stands_through_a_change_of_its_sequence(plant):
    plant.pulse(1)
    plant.tap("MUTE")
    plant.give(1, "A", one=1)
    assert plant.windows()[0] == {"stands", "unacknowledged", "horn"}
    plant.give(1)
    assert plant.windows()[0] == {"stands"}


def test_the_code_modes_are_left_alone(plant):
    plant.give(1, "A", shelvable=1)
    plant.give(2, "A", shelvable=1)
    plant.close(1)
    plant.shelve(2)
    configure(plant.rig, mode="N")
    assert (plant.windows(), plant.relay()) == ([set()] * 16, False)
    order(plant.rig, "W001", "W000", "Q001")
    assert plant.listed() == [0]
    configure(plant.rig)
    assert plant.having("unacknowledged") == [1]


def test_the_diagrams_are_up_to_date():
    assert drawings.pages() == {"handling.md": drawings.PAGE.read_text("utf-8")}, "run make docs"


@pytest.mark.parametrize("acknowledged", [False, True])
def test_taking_a_sequence_away_neither_starts_nor_stops_the_horn(plant, acknowledged):
    plant.give(1, "M")
    plant.close(1)
    if acknowledged:
        plant.act("acknowledge")
    plant.give(1)
    plant.rig.run(50)
    assert (plant.listed(), plant.relay()) == ([1], not acknowledged)
