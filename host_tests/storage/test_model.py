"""The store against a dict and a list, under random changes and cuts."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from storage.bare import Bare, items
from tocsin.core.keylist import KEY

_NUMBERS = st.integers(0, 511)
_OPERATIONS = st.lists(
    st.one_of(
        st.tuples(st.just("put"), st.integers(0, 5), st.sampled_from([0, 0xFF, 0x41, 0x5A])),
        st.tuples(st.just("add"), _NUMBERS, st.integers(0, 3), st.integers(0, 3)),
        st.tuples(st.just("flood"), _NUMBERS, st.integers(1, 300)),
        st.tuples(st.just("churn"), _NUMBERS, st.integers(1, 60)),
        st.tuples(st.just("remove"), _NUMBERS),
        st.tuples(st.just("clear")),
        st.tuples(st.just("work"), st.integers(1, 40)),
        st.tuples(st.just("cut"), st.integers(0, 12), _NUMBERS, st.booleans()),
    ),
    min_size=15,
    max_size=50,
)


class Model:
    """Knows every value that each record and the list have had since they were last safe."""

    def __init__(self, part, capacity):
        self.bare = Bare(part, capacity)
        self.records = [[None] for _ in range(6)]
        self.lists = [[]]
        self.moved = set()  # the keys that have left their place in that time

    def put(self, index, value):
        self.bare.table.put(index, bytes([value]) * 19)
        self.records[index].append(bytes([value]) * 19)

    def add(self, number, flags=0, ahead_of=0):
        key = number % self.bare.capacity
        now = self.lists[-1]
        if not self.bare.live.has(key):
            place = max(len(now) - ahead_of, 0)
            self.bare.live.append(key | flags << 9)
            self.bare.live.move_last(place)
            self.lists.append([*now[:place], key | flags << 9, *now[place:]])

    def remove(self, position):
        if now := self.lists[-1]:
            gone = now[position % len(now)]
            self.bare.live.remove(gone & KEY)
            self.lists.append([item for item in now if item != gone])
            self.moved.add(gone & KEY)

    def clear(self):
        self.bare.live.clear()
        self.moved.update(item & KEY for item in self.lists[-1])
        self.lists.append([])

    def flood(self, first, count):
        for number in range(first, first + count):
            self.add(number * 37)

    def churn(self, number, count):
        for turn in range(count):
            self.remove(number + turn)
            self.work(5)
            self.add(number + turn)
            self.work(5)

    def work(self, steps):
        for _ in range(steps):
            self.bare.step()
            if not self.bare.table.unsaved:
                self.records = [values[-1:] for values in self.records]
            if not self.bare.stored_list.unsaved():
                self.lists, self.moved = self.lists[-1:], set()

    def cut(self, steps, seed, mixed):
        bare = self.bare
        self.work(steps)
        bare.start(seed, "mixed" if mixed else "random")
        assert not bare.store.mended
        assert not bare.store.damaged()
        assert not bare.store.down()
        for index, values in enumerate(self.records):
            found = bytes(bare.table.data[index * 19 :][:19]) if bare.table.present(index) else None
            assert found in values
            values[:] = [found]
        found = items(bare.live)
        assert set(found) <= set().union(*self.lists)
        standing = [item for item in self.lists[0] if item & KEY not in self.moved]
        assert [item for item in found if item in set(standing)] == standing
        settled = [item for item in found if item & KEY not in self.moved]
        assert settled == [item for item in self.lists[-1] if item in set(settled)]
        self.lists, self.moved = [found], set()


@pytest.mark.parametrize(("part", "capacity"), [("24c32", 17), ("24c256", 200), ("24c512", 512)])
@settings(max_examples=60)
@given(operations=_OPERATIONS)
@pytest.mark.slow
def test_the_store_agrees_with_a_simple_model(part, capacity, operations):
    model = Model(part, capacity)
    for name, *arguments in operations:
        getattr(model, name)(*arguments)
    wanted = model.lists[-1], [values[-1:] for values in model.records]
    model.bare.settle()
    model.cut(0, 0, False)
    assert (model.lists[-1], model.records) == wanted
