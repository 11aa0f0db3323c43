"""Wear, from the chip model's count of each page's write cycles. `pytest -s` prints the figures."""

import random
from types import SimpleNamespace

import pytest

from panels.visual16 import host as visual16
from panels.visual16x2.host import framed
from storage.bare import Bare, items
from storage.images import log_address, writes_beside_log
from storage.visual_writes import SAFE_MS, ask, order
from tocsin.alarms.engine import Engine
from tocsin.alarms.events import ALL, NOW, POWER_UP, RESET
from tocsin.alarms.log import Log
from tocsin.alarms.sequences import HORN
from tocsin.panels.visual.annunciator import Annunciator
from tocsin.panels.visual.parameters import BINARY, MODES, ON_OFF

CYCLES = 1_000_000
YEAR_US = 365.25 * 86400e6


def years(bare, story):
    """How long the most written page would last if that story went on for ever."""
    before, began = list(bare.chip.page_writes), bare.now_us
    story()
    most = max(after - at for after, at in zip(bare.chip.page_writes, before, strict=True))
    return CYCLES / most * (bare.now_us - began) / YEAR_US


class Logging(Bare):
    """With a VISUAL16X2's log, in which each change has its event."""

    def build(self):
        super().build()
        self.store.free = log_address(size=self.chip.size)
        episodes = SimpleNamespace(unsettled=False, recall=lambda *_: False)
        self.log = Log(self.store, 1, episodes)


@pytest.mark.parametrize(
    ("part", "capacity", "standing", "changes_per_start", "least"),
    [
        ("24c32", 17, 0, None, 10),
        ("24c32", 17, 15, None, 10),
        ("24c32", 17, 15, 30, 10),
        ("24c256", 200, 64, None, 10),
        ("24c256", 200, 140, None, 10),
        ("24c512", 512, 0, None, 10),
        ("24c512", 512, 0, 30, 10),
        ("24c512", 512, 64, 30, 10),
        ("24c512", 512, 256, None, 10),
        ("24c256", 200, 199, None, 10),
        # Short of 10 years: much of the journal goes to the snapshots of so long a list.
        ("24c512", 512, 511, None, 7),
    ],
)
@pytest.mark.slow
def test_a_change_every_10_s(part, capacity, standing, changes_per_start, least):
    bare = Logging(part, capacity)
    for number in range(standing):
        bare.live.append(number)

    def story(changes):
        for change in range(changes):
            if changes_per_start and change % changes_per_start == changes_per_start - 1:
                bare.start()
                bare.log.append(POWER_UP << 10, 0, 0)
                bare.settle()
            (bare.live.remove if change & 1 else bare.live.append)(standing)
            bare.log.append(RESET << 10, 0, 0)
            bare.wait(10_000)

    story(400)
    # A short story errs low, as the snapshots have yet to spread evenly.
    life = years(bare, lambda: story(5000))
    print(f"{part}, {standing} standing, start every {changes_per_start}: {life:.1f} years")
    assert life >= least
    bare.start()
    assert items(bare.live) == list(range(standing))


class Plant(Bare):
    def __init__(self, mode):
        self.mode = mode
        super().__init__("24c512")

    def build(self):
        numbers = (range(1, 17), range(200), range(512))
        device = SimpleNamespace(
            open_alarms=Engine,
            store=self.store,
            recorder=SimpleNamespace(record=lambda *_: None),
            ticks_ms=self.ticks_ms,
            settings={"mode": MODES[self.mode]},
            fallback={},
            awaits_input_types=False,
            wiring=SimpleNamespace(inputs=SimpleNamespace(count=16)),
        )
        self.rules = Annunciator(device, numbers, range(512), self._restore)

    def _restore(self):
        self.rules.follow_record()
        self.rules.restore()

    def wait(self, ms):
        super().wait(ms // 2)
        self.rules.tick(self.ticks_ms())
        super().wait(ms - ms // 2)

    def contact(self, number, closed):
        self.rules.take_contact(number - 1, closed, NOW)

    def stored(self):
        """The alarms that a cut would bring back now, and those of them that would sound."""
        self.settle()
        other = Plant(self.mode)
        other.chip.memory[:] = self.chip.memory
        other.start()
        engine = other.rules.engine
        numbers = [engine.number(position) for position in range(engine.order.count)]
        return numbers, [number for number in numbers if engine.meaning(number) & HORN]


def _one_input(plant, dice):
    plant.contact(1, dice.random() < 0.5)
    plant.rules.reset(ALL)


def _all_inputs(plant, dice):
    plant.contact(dice.randint(1, 16), dice.random() < 0.5)
    plant.rules.reset(ALL)


def _codes(plant, dice):
    plant.rules.raise_by_pulse(dice.randrange(16), dice.random() < 0.5, NOW)
    plant.wait(50)
    plant.rules.reset_by_pulse(dice.randrange(16), NOW)
    if dice.random() < 0.1:
        plant.rules.reset(ALL)


def _host_against_delete(plant, dice):
    plant.rules.raise_by_command(7)
    plant.wait(50)
    plant.rules.reset_by_pulse(7, NOW)


def _host_against_delete_all(plant, dice):
    for number in range(8):
        plant.rules.raise_by_command(number)
        plant.wait(50)
    plant.rules.reset_by_pulse(ALL, NOW)


@pytest.mark.parametrize(
    ("mode", "chatter"),
    [
        (ON_OFF, _one_input),
        (ON_OFF, _all_inputs),
        (BINARY, _codes),
        (BINARY, _host_against_delete),
        (BINARY, _host_against_delete_all),
    ],
)
@pytest.mark.slow
def test_hours_of_chatter_write_no_more_than_a_change_every_10_s(mode, chatter):
    plant = Plant(mode)
    dice = random.Random(1)

    def story(seconds):
        end = plant.now_us + seconds * 1_000_000
        while plant.now_us < end:
            chatter(plant, dice)
            plant.wait(700)

    story(900)
    before = sum(plant.chip.page_writes[2:46])
    story(7200)
    writes = sum(plant.chip.page_writes[2:46]) - before
    print(f"{chatter.__name__}: {writes} writes in two hours")
    assert 0 < writes <= 1.1 * 720


def test_under_chatter_every_standing_alarm_is_stored_and_a_reset_follows_in_time():
    plant = Plant(BINARY)
    rules = plant.rules
    for turn in range(80):
        rules.raise_by_pulse(7, turn == 79, NOW)
        plant.wait(50)
        rules.reset_by_pulse(7, NOW)
        plant.wait(50)
    rules.raise_by_pulse(9, False, NOW)
    rules.raise_by_pulse(7, True, NOW)
    rules.raise_by_pulse(8, False, NOW)
    assert plant.stored() == ([7, 9, 8], [7])
    rules.reset(9)
    assert plant.stored() == ([7, 8], [7])
    rules.reset(ALL)
    assert plant.stored() == ([7], [7])
    for _ in range(21):
        plant.wait(1000)
    assert plant.stored() == ([], [])


@pytest.mark.parametrize(("by_input", "pause_ms"), [(True, 10_000), (False, 30)])
def test_steady_work_and_a_hosts_own_alarms_are_always_stored(by_input, pause_ms):
    plant = Plant(ON_OFF)
    for _ in range(400):
        if by_input:
            plant.contact(3, True)
            plant.contact(3, False)
        else:
            plant.rules.raise_by_command(3)
        for reset in (False, True):
            before = sum(plant.chip.page_writes)
            if reset:
                plant.rules.reset(3)
            for _ in range(10):
                plant.wait(pause_ms // 10)
            assert sum(plant.chip.page_writes) > before


# The same on the whole firmware. Each turn of a story takes 100 ms.
def _flicker(rig, *inputs, at=0):
    for number in inputs:
        rig.set_input(number, True, after_ms=at)
        rig.set_input(number, False, after_ms=at + 25)


def _input(rig):
    _flicker(rig, 1)


def _input_and_plc(rig):
    _flicker(rig, 1, 2)
    rig.send(framed("QT") * 9)


def _store_and_delete(rig):
    _flicker(rig, 12)
    _flicker(rig, 13, at=50)


def _strobe_and_reset(rig):
    _flicker(rig, 5)
    _flicker(rig, 8, at=50)


@pytest.mark.parametrize(
    ("panel", "mode", "memory", "turn", "first_time", "stored", "most"),
    [
        ("visual16x2", "onoff", "S", _input, [9], [1, 9, 0], 0),
        ("visual16x2", "onoff", "N", _input_and_plc, None, None, 0),
        ("visual16x2", "onoff", "S", _input_and_plc, [9], [1, 2, 9, 0], 6),
        ("visual16x2", "binary", "S", _store_and_delete, [3, 12], [0, 4, 0], 6),
        ("visual16", "bcd", "S", _strobe_and_reset, [3, 5], [16, 4], 6),
    ],
)
@pytest.mark.slow
def test_chatter_writes_next_to_nothing_and_delays_no_new_alarm(
    make_rig, panel, mode, memory, turn, first_time, stored, most
):
    rig = make_rig(panel=panel, settings={"mode": mode})
    rig.set_input(11, mode == "binary")
    rig.set_pass_us(2000)
    rig.power(True)
    if memory == "N":
        order(rig, "s" + "0" * 16 + "OPN")
    rig.run(2500)
    for turns in (100, 200):
        rig.take_eeprom_writes()
        for _ in range(turns):
            turn(rig)
            rig.run(100)
    assert len(writes_beside_log(rig, panel)) <= most  # the log's wear has tests of its own
    assert rig.state()["healthy"]
    if first_time:
        rig.run(30)
        _flicker(rig, *first_time)
        rig.run(SAFE_MS)
        visual16.restart(rig)
        rig.receive()
        if panel == "visual16x2":  # by position, as %A reads alarm 000 like the end of the list
            assert [int(ask(rig, f"A{at + 1:02}")) for at in range(len(stored))] == stored
        else:
            assert visual16.alarms(rig) == stored


def test_starts_alone_write_nothing():
    bare = Bare("24c32")
    bare.table.put(0, bytes(19))
    bare.live.append(5)
    bare.wait(100)
    bare.settle()
    before = list(bare.chip.page_writes)
    for _ in range(20):
        bare.start()
        bare.table.put(0, bytes(19))
        bare.wait(1000)
    assert bare.chip.page_writes == before
