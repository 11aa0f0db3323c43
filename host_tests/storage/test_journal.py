"""The store without a panel, where a cut can be tried in every write cycle and its recovery."""

import random
import struct
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from storage.bare import Bare, items, restore_into, resume
from storage.images import PAGES, RING, format_1, is_entry, live_commits, patched, settled, slot
from tocsin.alarms.log import Log
from tocsin.alarms.reader import Reader
from tocsin.core.keylist import KeyList
from tocsin.storage.atomic import AtomicTable
from tocsin.storage.stored_list import StoredList

MOST = {"24c32": 64, "24c256": 200, "24c512": 512}
SIZES = {"24c32": 4096, "24c256": 32768, "24c512": 65536}
each_part = pytest.mark.parametrize("part", MOST)

_TEXTS, _SET = 12, 5  # records
_SLOTS = 30  # of the log, so that it soon goes round
_MUTE = 4 << 10


class Panel(Bare):
    """Parameters, a list, texts, a set that is saved together, and a short log."""

    def __init__(self, part, image=None):
        super().__init__(part, 512)
        if image:
            self.chip.memory[:] = image
            self.power_on()

    def build(self):
        store = self.store
        self.live = KeyList(512)
        self.parameters = store.table(1, 19)
        self.stored_list = StoredList(store, self.live, restore_into(self.live))
        self.texts = store.table(_TEXTS, 16)
        self.set = store.add(AtomicTable(store, _SET, 24))
        for table in (self.parameters, self.texts, self.set):
            table.fetch(0, table.count)
        store.free = log_start(self.chip.size)
        episodes = SimpleNamespace(unsettled=False, recall=lambda *_: False)
        self.log = Log(store, 1, episodes)
        self.reader = Reader(self.log)

    def found(self):
        """All that it holds, once it has been opened."""
        while not self.store.ready or self.log.boot < 0:
            assert not self.store.down()
            self.step()
        events = []
        for sequence in range(self.log.oldest(), self.log.newest + 1):
            while not self.reader.fetch(sequence % 2048, 1):
                self.step()
            events.append(struct.unpack_from(">IHH", self.reader.window))
        texts = [_record(self.texts, index) for index in range(_TEXTS)]
        whole = [_record(self.set, index) for index in range(_SET)]
        return {"list": items(self.live), "texts": texts, "set": whole, "events": events}


def _record(table, index):
    return table.data[table.offset(index)] if table.present(index) else None


def log_start(size):
    return size - 6 - 11 * _SLOTS


def _empty():
    return {"list": [], "texts": [None] * _TEXTS, "set": [None] * _SET, "events": []}


def change(panel, state, dice):
    """Make one change in the panel, and return the state that follows from it."""
    kind = dice.choice(["alarm", "alarm", "text", "event", "set"])
    value = dice.randrange(256)
    state = {key: list(values) for key, values in state.items()}
    if kind == "text":
        index = dice.randrange(_TEXTS)
        panel.texts.put(index, bytes([value]) * 16)
        state["texts"][index] = value
    elif kind == "set":
        for index in dice.sample(range(_SET), dice.randint(2, _SET)):
            panel.set.put(index, bytes([value]) * dice.choice((1, 24)) + bytes(23))
            state["set"][index] = value
    elif kind == "alarm":
        if state["list"]:
            panel.live.remove(state["list"].pop(value % len(state["list"])) & 511)
        key = dice.choice([it for it in range(512) if not panel.live.has(it)])
        if value % 4:
            panel.live.append(key | value % 3 << 9)
            state["list"].append(key | value % 3 << 9)
    if kind in ("alarm", "event"):
        panel.log.append(_MUTE | value, 0, 0)
        sequence = state["events"][-1][0] + 1 if state["events"] else 1
        state["events"] = [*state["events"], (sequence, 4, value)][1 - _SLOTS :]
    return state


def cuts_of(panel, until):
    """Run the store until that is true, and yield what a cut in each write cycle would leave."""
    chip = panel.chip
    while not until():
        before = chip.busy_until
        panel.step()
        if chip.busy_until not in (None, before):
            start = chip._first - chip._first % chip.page_size
            noise = random.Random(chip.busy_until).randbytes(chip.page_size)
            yield patched(bytes(chip.memory), start, noise)


def judge(part, image, allowed, again=True):
    """Open what a cut has left, and then what a cut in each write of that recovery leaves."""
    panel = Panel(part, image)
    found = panel.found()
    for key, value in found.items():
        assert value in [state[key] for state in allowed], key
    assert (panel.store.damaged(), panel.store.mended) == (False, False)
    made = 1
    if again:
        panel = Panel(part, image)
        for second in cuts_of(panel, quiet(panel)):
            made += judge(part, second, [found], False)
    return made


def quiet(panel, ms=40):
    """A test for `cuts_of`: the store is open, and has written nothing for so long."""
    last = [panel.now_us, 0]

    def is_quiet():
        writes = sum(panel.chip.page_writes)
        if writes != last[1] or panel.chip.busy_until or not panel.store.ready:
            last[:] = panel.now_us, writes
        return panel.now_us - last[0] > 1000 * ms

    return is_quiet


def is_safe(panel):
    return lambda: not (panel.store.unsaved() or panel.stored_list.unsaved() or panel.log.queued)


@each_part
@pytest.mark.slow
def test_a_cut_in_any_write_and_in_any_write_of_its_recovery_loses_nothing(part):
    dice = random.Random(part)
    panel = Panel(part)
    state = panel.found()
    assert state == _empty()
    for key in dice.sample(range(512), MOST[part] // 2):
        panel.live.append(key)
        state["list"].append(key)
    panel.settle()
    made = 0
    for turn in range(110):
        old, state = state, change(panel, state, dice)
        for image in cuts_of(panel, is_safe(panel)):
            made += judge(part, image, [old, state])
        for image in cuts_of(panel, quiet(panel, 100)) if turn % 5 == 0 else ():
            made += judge(part, image, [state])
    print(f"{part}: {made} cuts")
    assert made > 500


def former(part, first_cell):
    """Format 1 with its longest list, a text in its journal and a log that has gone round."""
    size, most = SIZES[part], MOST[part]
    state = _empty()
    state["list"] = [number * 37 % 512 | number % 3 << 9 for number in range(most)]
    steps = [0x1000 | item for item in state["list"]]
    cells = 44 * PAGES[size] // 16 - most // 5 - 4  # the most that it ever used
    steps += [0x1000 | state["list"][-1]] * (5 * cells - most)
    image = format_1(size, steps, first_cell)
    texts = RING + 44 * PAGES[size] + 21 + 12
    image = patched(image, texts + 18, slot(texts + 18, b"B" * 16))
    image = patched(image, 128, struct.pack("<HB", texts, 18) + slot(texts, b"A" * 16))
    state["texts"][:2] = b"AB"
    image = patched(image, log_start(size), slot(log_start(size), struct.pack("<I", 4)))
    for sequence in range(5 * _SLOTS + 8, 6 * _SLOTS + 8):
        lap, place = divmod(sequence - 1, _SLOTS)
        address = log_start(size) + 6 + 11 * place
        event = struct.pack("<HHHBH", _MUTE | sequence, 1, lap % 4 << 10, 0, 0)
        image = patched(image, address, slot(address, event))
        state["events"] = [*state["events"], (sequence, 4, sequence)][1 - _SLOTS :]
    return image, state


@each_part
@pytest.mark.parametrize("first_cell", [0, 85])
@pytest.mark.slow
def test_format_1_opens_whole_after_a_cut_in_any_write_of_its_conversion(part, first_cell):
    image, state = former(part, first_cell)
    panel = Panel(part, image)
    made = sum(judge(part, cut, [state], part != "24c512") for cut in cuts_of(panel, quiet(panel)))
    print(f"{part}: {made} cuts")
    assert made > 8
    assert panel.chip.memory[:4] == b"TOC\x02"
    judge(part, bytes(panel.chip.memory), [state])


def test_format_1_is_read_from_a_protected_chip():
    image, state = former("24c32", 0)
    panel = Panel("24c32", image)
    panel.chip.protected = True
    for _ in range(500):
        panel.step()
    assert (items(panel.live), _record(panel.texts, 0)) == (state["list"], ord("A"))
    assert panel.store.down()


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.sampled_from(list(MOST)), st.integers(0, 9999), st.integers(1, 60), st.data())
def test_any_wrong_bit_in_the_journal_is_mended_and_the_page_says_where_all_is(
    part, seed, changes, data
):
    dice = random.Random(seed)
    panel = Panel(part)
    state = panel.found()
    for _ in range(changes):
        state = change(panel, state, dice)
        list(cuts_of(panel, is_safe(panel)))
    image = bytes(panel.chip.memory)
    size = SIZES[part]
    texts = RING + 44 * PAGES[size] + 21 + 12
    for index, value in enumerate(state["texts"]):
        wanted = b"\xff" * 18 if value is None else slot(texts + 18 * index, bytes([value]) * 16)
        assert settled(image)[texts + 18 * index :][:18] == wanted

    position, _ = data.draw(st.sampled_from(live_commits(image)[1]))
    address = RING + position % 44 * PAGES[size]
    length = (image[address] & 31) + 1
    assert is_entry(address, image[address : address + length])
    address += data.draw(st.integers(0, length - 1))
    wrong = image[address] ^ 1 << data.draw(st.integers(0, 7))
    panel = Panel(part, patched(image, address, bytes([wrong])))
    assert panel.found() == state
    assert (panel.store.mended, panel.store.damaged()) == (True, False)
    panel.settle()
    judge(part, bytes(panel.chip.memory), [state], False)


def test_positions_wrap():
    dice = random.Random(1)
    panel = Panel("24c32")
    state = panel.found()
    journal = panel.store.journal
    journal.head = journal.tail = journal.snapshot = 44 * 512 - 30
    journal.last = journal.head - 1
    for _ in range(40):
        state = change(panel, state, dice)
        panel.settle()
        panel.start()
        assert panel.found() == state


def test_saved_waits_for_what_came_before_it_and_not_for_what_keeps_coming():
    panel = Panel("24c512")
    panel.found()
    panel.texts.put(3, b"A" * 16)
    panel.live.append(7)
    waiting = panel.store.saved()
    with pytest.raises(StopIteration) as end:  # noqa: PT012
        for turn in range(40):
            resume(waiting)
            panel.texts.put(4, bytes([turn]) * 16)
            panel.step()
    assert end.value.value is True
    panel.start()
    assert (items(panel.live), _record(panel.texts, 3)) == ([7], ord("A"))


@pytest.mark.parametrize("seed", range(8))
def test_its_task_can_be_started_again_after_an_exception_at_any_step(seed):
    dice = random.Random(seed)
    panel = Panel("24c256")
    state = panel.found()
    for _ in range(150):
        state = change(panel, state, dice)
        for _ in range(dice.randrange(12)):
            panel.step()
        panel.task.close()
        panel.task = panel.store.run()
        list(cuts_of(panel, is_safe(panel)))
        if dice.random() < 0.5:
            judge("24c256", bytes(panel.chip.memory), [state], False)
    panel.task.close()
