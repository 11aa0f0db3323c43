"""Too many events: each is kept or counted, the others are kept, and the EEPROM lasts."""

import random

import pytest

from recorder.reader import MISSED, OFF, ON, slot_address
from storage.bare import Bare
from storage.images import log_address, settled
from tocsin.alarms.recorder import Recorder, Timebase
from tocsin.core.ticks import earlier

YEAR_S = 365.25 * 86400


def test_a_flood_is_counted_and_hides_no_other_input(start_virtual):
    reader = start_virtual()
    rig = reader.rig
    for turn in range(20):
        for number in range(1, 16):
            rig.set_input(number, True)
            rig.set_input(number, False, after_ms=25)
        rig.set_input(16, turn >= 15)
        rig.run(50)
    rig.set_pass_us(2000)
    rig.run(8000)
    story = reader.story()[1:]
    missed = sum(number for kind, number in story if kind == MISSED)
    assert missed > 300
    assert missed + sum(kind in (ON, OFF) for kind, _ in story) == 20 * 15 * 2 + 1
    assert (ON, 16) in story


class Logger(Bare):
    """The recorder behind a VISUAL16X2's tables, with no panel."""

    def build(self):
        super().build()
        self.store.free = log_address(size=self.chip.size)
        self.recorder = Recorder(Timebase(self.ticks_us, self.now_us), self.ticks_ms)
        self.recorder.attach(self.store, False, None)

    def play(self, seconds, numbers):
        """Returns how many events the log has gained."""
        before = self.recorder.log.newest
        for second in range(0, seconds, 5):
            for number in numbers(second):
                self.recorder.record(ON, number)
            self.recorder.tick()
            self.wait(5000)
        return self.recorder.log.newest - before


@pytest.mark.parametrize("part", ["24c32", "24c512"])
@pytest.mark.slow
def test_the_eeprom_lasts_10_years_whatever_comes(part):
    logger = Logger(part)
    dice = random.Random(1)

    def everything(_):
        return dice.sample(range(512), 12)

    logger.play(3000, everything)
    before = list(logger.chip.page_writes)
    seconds = 40_000
    assert logger.play(seconds, everything) > 2 * logger.recorder.log.capacity
    most = max(after - at for after, at in zip(logger.chip.page_writes, before, strict=True))
    years = 1_000_000 / most * seconds / YEAR_S
    print(f"{part}: {years:.1f} years")
    assert years >= 10


def test_chatter_leaves_the_history_alone_and_is_recorded_again_once_calm():
    logger = Logger("24c512")
    assert logger.play(3600, lambda _: [3] * 10) < 250
    assert logger.play(3600, lambda _: [3] * 10) <= 15
    logger.play(300, lambda _: [])
    assert logger.recorder.throttle.missed == 0
    assert logger.play(100, lambda _: [3]) == 20


def test_a_stamp_may_be_70_s_old_but_not_older_than_the_boot():
    logger = Logger("24c512")
    recorder = logger.recorder
    recorder.record(ON, 1, earlier(recorder.timebase.ticks_us(), 65_000_000))
    logger.play(100, lambda _: [])
    now_ms = recorder.timebase.advance() + 1000 * recorder.timebase.seconds
    recorder.record(ON, 2, earlier(recorder.timebase.ticks_us(), 70_000_000))
    logger.settle()
    stamps = [settled(logger.chip.memory)[slot_address(sequence) + 4 :][:5] for sequence in (1, 2)]
    fields = [int.from_bytes(stamp, "little") for stamp in stamps]
    assert [1000 * (it >> 12) + it % 1024 for it in fields] == [0, now_ms - 70_000]


def test_an_event_every_10_s_is_never_missed():
    assert Logger("24c512").play(7200, lambda second: [] if second % 10 else [3]) == 720
