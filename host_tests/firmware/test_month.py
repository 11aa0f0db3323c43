"""Thirty days of a random plant on the VISUAL16X2, through the real drivers, against a model.

Around each event the firmware runs turn by turn. The quiet time between events, which is nearly
all of the month, is passed with `skip`: jumps of up to 8 minutes, in which the ticks advance and
after which every task has a turn. What is skipped is the idle turns, and the watchdog's count of
that time. So this finds time stamps that go stale or wrap, and not faults that need billions of
turns. The sequence display is left out, because it counts on those turns.
"""

import random

import pytest

from panels.bench import BOOT_MS, SETTLE_MS, Operator
from panels.visual16x2.host import alarms, ask, configure, order
from panels.visual16x2.screens import IDLE, counter, message
from tocsin_host.rig.virtual import LONGEST_SKIP_MS

SECOND = 1_000_000  # times are in microseconds, as the rig gives them
DAY = 86_400 * SECOND
US_PERIOD = 1 << 30  # of ticks_us
MS_PERIOD = 1000 * US_PERIOD  # of ticks_ms, so its wrap is one of ticks_us too
FIRST_WRAP = 3600 * SECOND  # of ticks_ms, after each boot
READING_TIME = 2 * SECOND  # that a message gets before a new alarm may replace it

TYPES = "0000000000112233"
NORMALLY_CLOSED = {number for number in range(1, 17) if TYPES[number - 1] in "23"}
WITH_RELAY = {number for number in range(1, 17) if TYPES[number - 1] in "02"}


class Model:
    """The rules in docs/visual16x2.md, for ON/OFF inputs and the first-event display."""

    def __init__(self):
        self.memory = True
        self.closed = set(NORMALLY_CLOSED)
        self.alarms = []
        self.commanded = set()
        self.unmuted = set()
        self.shown = None  # an alarm's message, or else the counter
        self.host_text = None

    def relay(self):
        return bool(self.unmuted & WITH_RELAY)

    def lines(self):
        if self.host_text:
            return [self.host_text, ""]
        if self.shown:
            return message(self.shown)
        return counter(len(self.alarms)) if self.alarms else IDLE

    def in_alarm(self):
        return self.closed ^ NORMALLY_CLOSED

    def toggle(self, number):
        self.closed ^= {number}
        sounds_for_the_host = number in self.commanded & self.unmuted
        if number in self.in_alarm() and not sounds_for_the_host:
            self.add(number)
            self.unmuted.add(number)
            self.shown = None
        self.let_go()

    def add(self, number, commanded=False):
        if number not in self.alarms:
            self.alarms.append(number)
            self.unmuted.add(number)
            self.shown = None
            if commanded:
                self.commanded.add(number)

    def reset(self, number):
        self.commanded.discard(number)
        if number in self.alarms and number not in self.in_alarm():
            if self.shown == number:
                self.step(1)
            self.alarms.remove(number)
            self.unmuted.discard(number)

    def let_go(self):
        if not self.memory:
            for number in [number for number in self.alarms if number not in self.commanded]:
                self.reset(number)

    def step(self, direction):
        screens = [None, *self.alarms]
        self.shown = screens[(screens.index(self.shown) + direction) % len(screens)]

    def press(self, key):
        if key == "MUTE":
            self.unmuted.clear()
        elif self.host_text:
            return
        elif key != "RESET":
            self.step(1 if key == "PLUS" else -1)
        elif self.shown:
            self.reset(self.shown)

    def restart(self):
        if not self.memory:
            self.alarms, self.commanded = [], set()
        for number in sorted(self.in_alarm()):
            self.add(number)
        self.unmuted = set(self.alarms)
        self.shown = self.host_text = None


class Plant:
    """Each event acts on the rig and on the model, and takes at most a few seconds."""

    def __init__(self, make_rig, seed):
        self.rig = rig = make_rig(start_us=MS_PERIOD - FIRST_WRAP)
        self.panel = Operator(rig)
        self.model = Model()
        self.random = random.Random(seed)
        self.booted_at = rig.now_us()
        for number in NORMALLY_CLOSED:
            rig.set_input(number, True)
        self.panel.start()
        configure(rig, TYPES)
        order(rig, "QT")
        rig.run(SETTLE_MS)

    def next_wrap(self, period):
        """The first one that is more than the reading time away."""
        soonest = self.rig.now_us() + 2 * READING_TIME
        return soonest + (self.booted_at + FIRST_WRAP - soonest) % period

    def wait_until(self, when):
        """The last few milliseconds are run in full, to end on time."""
        while (left_ms := (when - self.rig.now_us()) / 1000 - 12) > 0:
            self.rig.skip(min(left_ms, self.random.triangular(0, LONGEST_SKIP_MS, LONGEST_SKIP_MS)))
        self.rig.run(max(0, when - self.rig.now_us()) / 1000)

    def compare(self, after):
        state = self.rig.state()
        seen = self.panel.lines(), state["relay"], state["buzzer"], state["healthy"]
        where = f"after {after} on day {self.rig.now_us() / DAY:.6f}"
        assert seen == (self.model.lines(), self.model.relay(), self.model.relay(), True), where
        assert state["restarts"] == 0, where

    def compare_list(self):
        assert alarms(self.rig) == self.model.alarms
        contacts = "".join("AC"[number in self.model.closed] for number in range(1, 17))
        assert ask(self.rig, "D") == contacts

    def assert_display_still_heals(self):
        self.rig.start_trace()
        self.rig.run(1000)
        assert "lcd" in {what for _, what, _ in self.rig.trace()}

    def bouncing_contact(self, number=None):
        """Inputs in alarm are favoured, or half of them would always be."""
        choices = [*range(1, 17), *sorted(self.model.in_alarm()) * 5]
        number = number or self.random.choice(choices)
        closed = number not in self.model.closed
        after_ms = 0
        for bounce in range(self.random.choice((1, 3, 5, 7))):
            after_ms += self.random.uniform(0.1, 2)
            self.rig.set_input(number, closed ^ bool(bounce & 1), after_ms)
        self.model.toggle(number)
        self.rig.run(after_ms + 25)
        assert self.panel.relay() == self.model.relay()

    def pulse(self):
        """One that must be taken, or one that must not."""
        number = self.random.choice(sorted({*range(1, 17)} - self.model.in_alarm()))
        ms = self.random.choice((20, 17))
        self.rig.set_input(number, number not in self.model.closed)
        self.rig.set_input(number, number in self.model.closed, after_ms=ms)
        if ms == 20:
            self.model.toggle(number)
            self.model.toggle(number)
        self.rig.run(ms + 20)

    def key(self):
        key = self.random.choice(("PLUS", "PLUS", "MINUS", "RESET", "RESET", "MUTE"))
        self.rig.set_key(key, True)
        self.rig.run(50)
        self.rig.set_key(key, False)
        self.rig.run(30)
        self.model.press(key)

    def command(self):
        model = self.model
        number = self.random.randint(1, 16)
        kind = self.random.choice("WWQQQTSNNNs")
        if kind == "W":
            order(self.rig, f"W{number:03}")
            model.add(number, commanded=True)
        elif kind == "Q":
            order(self.rig, f"Q{number:03}")
            model.reset(number)
        elif kind == "S":
            model.host_text = f"BATCH {number}"
            order(self.rig, "S1" + model.host_text)
        elif kind == "N":
            order(self.rig, "N")
            model.shown = None if model.host_text else model.shown
            model.host_text = None
        elif not model.shown:  # which message follows when several go at once is not specified
            self._command_for_all(kind)

    def _command_for_all(self, kind):
        model = self.model
        if kind == "T":
            order(self.rig, "QT")
            for number in list(model.alarms):
                model.reset(number)
        else:
            model.memory = self.random.random() < 0.7
            configure(self.rig, TYPES, memory="S" if model.memory else "N")
            model.let_go()

    def alarm_while_reading(self):
        """The message keeps its reading time, to within 0.2 s."""
        model = self.model
        order(self.rig, "N", "W001")
        model.add(1, commanded=True)
        model.shown = None if model.host_text else model.shown
        model.host_text = None
        free = sorted({*range(1, 17)} - {*model.alarms})
        self.panel.tap("PLUS")
        model.step(1)
        if free and model.shown:
            reading = model.lines()
            self.bouncing_contact(free[0])
            self.rig.skip(1600)
            self.rig.run(40)
            assert self.panel.lines() == reading
            self.rig.skip(200)

    def power_cut(self):
        self.rig.power(False)
        number = self.random.randint(1, 16)
        self.model.closed ^= {number}
        self.rig.set_input(number, number in self.model.closed)
        self.rig.run(self.random.uniform(10, 600_000))
        self.booted_at = self.rig.now_us()
        self.rig.power(True)
        self.rig.run(BOOT_MS)
        self.rig.skip(2000)  # the start screen
        self.model.restart()

    def play(self, event):
        self.compare("the quiet time")
        event()
        self.rig.run(60)
        self.compare(event.__name__)


@pytest.mark.slow
def test_thirty_days_agree_with_the_model(make_virtual_rig):
    plant = Plant(make_virtual_rig, seed=1)
    rig, dice = plant.rig, plant.random
    events = [plant.bouncing_contact, plant.pulse, plant.key, plant.command]
    on_ms_wraps = [plant.alarm_while_reading, *events]
    cuts = [day * DAY for day in (0.3, 0.9, 1.6, 27.2, 28.1, 29.4)]
    ms_wraps = {}  # how many each boot has seen
    screens = set()
    began = 0  # of the last event

    while rig.now_us() < 30 * DAY:
        # An event comes at any time, or on a wrap, or when ticks_us reads as it did at the last.
        across = dice.randint(0, 20_000)
        when = dice.choice(
            (
                rig.now_us() + dice.randint(READING_TIME, 60 * SECOND),
                rig.now_us() + dice.randint(READING_TIME, DAY // 32),
                plant.next_wrap(US_PERIOD) + dice.randint(0, 4) * US_PERIOD - across,
                began + dice.randint(1, 4) * US_PERIOD + across,
            )
        )
        event = dice.choices([*events, plant.alarm_while_reading], (6, 3, 6, 4, 1))[0]
        if plant.next_wrap(MS_PERIOD) < when + 10 * SECOND:
            event = on_ms_wraps[sum(ms_wraps.values()) % len(on_ms_wraps)]
            lead = SECOND if event == plant.alarm_while_reading else across
            when = plant.next_wrap(MS_PERIOD) - lead
            ms_wraps[plant.booted_at] = ms_wraps.get(plant.booted_at, 0) + 1
        elif cuts and cuts[0] < when:
            event = plant.power_cut
            del cuts[0]
        plant.wait_until(when)
        began = rig.now_us()
        plant.play(event)
        screens.add(plant.panel.lines()[0])
        if event == plant.power_cut or dice.random() < 0.1:
            plant.compare_list()
        if dice.random() < 0.02:
            plant.assert_display_still_heals()

    plant.compare_list()
    assert not cuts
    assert max(ms_wraps.values()) == 3
    assert len(screens) > 20, "the plant has become too dull to prove much"


def test_a_message_left_for_a_whole_period_of_the_ticks_is_not_taken_for_new(make_virtual_rig):
    plant = Plant(make_virtual_rig, seed=2)
    plant.bouncing_contact(3)
    stepped_at = plant.rig.now_us()
    plant.panel.tap("PLUS")
    plant.model.step(1)
    plant.wait_until(stepped_at + MS_PERIOD + SECOND // 2)
    assert plant.panel.lines() == message(3)
    plant.play(lambda: plant.bouncing_contact(4))
    assert plant.panel.lines() == counter(2)


def test_a_skip_does_not_excuse_the_watchdog_from_the_time_that_is_run(make_virtual_rig):
    rig = make_virtual_rig()
    rig.power(True)
    rig.run(BOOT_MS)
    rig.skip(LONGEST_SKIP_MS)
    assert rig.state()["restarts"] == 0
    rig.set_pass_us(3 * SECOND)
    rig.run(2010)
    assert rig.state()["restarts"] == 1
    with pytest.raises(ValueError, match="a skip lasts"):
        rig.skip(LONGEST_SKIP_MS + 1)
