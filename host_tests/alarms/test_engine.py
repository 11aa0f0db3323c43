"""The engine against a simple model, for any mix of points, sequences and sources."""

from hypothesis import given, settings
from hypothesis import strategies as st

from panels.handling.rules import Window
from tocsin.alarms import engine as alarms
from tocsin.alarms.engine import Engine

POINTS = (0, 1, 17, 299)
SEQUENCES = (None, "A", "M", "R", "F1A", "F1M", "F2A", "F2M", "F3A", "F3M")
ON, OFF, ALL, FIRST_OUT, NOW = 1, 2, 1023, 1022, -1
HORN, FIRST = 0x08, 0x10  # as in the Modbus block `windows`


class Point:
    """One without a sequence follows docs/visual16x2.md, and one with a sequence its `Window`."""

    def __init__(self, sequence, option_1, option_4, group, audible):
        self.window = sequence and Window(sequence, option_1, option_4)
        self.group, self.audible = group, audible
        self.conditions = set()
        self.held = self.shelved = self.inhibited = self.listed = self.unmuted = False

    @property
    def abnormal(self):
        return self.held or (bool(self.conditions) and not (self.shelved or self.inhibited))

    @property
    def stands(self):
        return self.window.stands if self.window else self.listed

    @property
    def horn(self):
        return self.audible and self.stands and (self.window.horn if self.window else self.unmuted)

    @property
    def first(self):
        return bool(self.window) and self.window.first

    def tell(self, event):
        self.window = self.window and self.window.after(event)


class Model:
    def __init__(self, points):
        self.points, self.order, self.memory = points, [], False

    def report(self, number, source, abnormal):
        point = self.points[number]
        trips = abnormal and source not in point.conditions
        trips &= not (point.shelved or point.inhibited)
        point.conditions = point.conditions | {source} if abnormal else point.conditions - {source}
        self._follow(point, trips)

    def hold(self, number):
        point = self.points[number]
        if not point.stands or (point.window and not point.abnormal):
            point.held = True
            self._follow(point, True)

    def acknowledge(self, mute):
        for point in self.points.values():
            point.unmuted = False
            point.tell("mute" if mute else "acknowledge")

    def reset(self, number):
        for point in self.points.values():
            if number == FIRST_OUT:
                point.tell("first-out reset")
            elif point is self.points.get(number, point):
                point.held = False
                self._follow(point, False)
                point.listed &= point.abnormal
                point.tell("reset")

    def shelve(self, number, shelved):
        point = self.points[number]
        if shelved and not (point.shelved or point.held):
            point.listed = False
            point.window = point.window and point.window._off()
        point.shelved = shelved
        self._follow(point, False)

    def inhibit(self, number, by, inhibited):
        point = self.points[number]
        if inhibited != point.inhibited:
            point.inhibited = inhibited
            if not inhibited and point.abnormal and not point.first:  # a new alarm
                point.listed = False
                point.window = point.window and point.window._off()
                self.listed()
            self._follow(point, not inhibited)

    def set_latching(self, memory):
        self.memory = memory
        for point in self.points.values():
            point.listed &= memory or point.abnormal

    def listed(self):
        standing = [number for number, point in self.points.items() if point.stands]
        self.order = [n for n in dict.fromkeys(self.order + standing) if n in standing]
        return self.order

    def _follow(self, point, trips):
        if not point.abnormal:
            point.listed &= self.memory
            point.tell("normal")
        elif point.stands:
            point.unmuted |= trips
            point.tell("abnormal")
        else:
            point.listed = point.unmuted = True
            firsts = [it for it in self.points.values() if it.first and it.group == point.group]
            if not (firsts and point.window and point.window.sequence.startswith("F")):
                point.tell("abnormal")
            else:
                point.tell("follows muted" if firsts[0].window.muted else "follows")


NUMBERS = st.sampled_from(POINTS)
OPTIONS = st.tuples(
    st.sampled_from((None, None, None, *SEQUENCES)),
    st.booleans(),
    st.booleans(),
    st.integers(0, 1),
    st.sampled_from((True, True, False)),
)
REPORT = st.tuples(
    st.just("report"), NUMBERS, st.sampled_from((alarms.CONTACT, alarms.INSTRUMENT)), st.booleans()
)
STEPS = st.one_of(
    *[REPORT] * 4,
    st.tuples(st.just("hold"), NUMBERS),
    st.tuples(st.just("acknowledge"), st.booleans()),
    st.tuples(st.just("reset"), st.sampled_from((*POINTS, ALL, FIRST_OUT))),
    st.tuples(st.just("shelve"), NUMBERS, st.booleans()),
    st.tuples(st.just("inhibit"), NUMBERS, st.just(5), st.booleans()),
    st.tuples(st.just("set_latching"), st.booleans()),
)


def listed(engine):
    return [engine.number(position) for position in range(engine.order.count)]


@settings(max_examples=300)
@given(st.tuples(*[OPTIONS] * len(POINTS)), st.lists(STEPS, min_size=10, max_size=40))
def test_it_agrees_with_the_model_and_tells_its_subscribers(options, steps):
    engine, model = Engine(300), Model({n: Point(*it) for n, it in zip(POINTS, options)})
    for number, (sequence, one, four, group, audible) in zip(POINTS, options):
        isa = sequence and SEQUENCES.index(sequence) + one * alarms.MUTE_HORN_ONLY
        isa = isa + four * alarms.NO_LOCK_IN if isa else 0
        engine.configure(number, isa + (not audible) * alarms.INAUDIBLE, group)
    told, logged = {}, dict.fromkeys(POINTS, False)
    engine.on_change.append(lambda number, _: told.update({number: engine.order.has(number)}))

    def log(kind, number, _):
        if kind in (ON, OFF):
            assert logged[number] == (kind == OFF)
            logged[number] = kind == ON

    engine.on_event.append(log)
    for name, *arguments in steps:
        getattr(model, name)(*arguments)
        getattr(engine, name)(*arguments, *{"report": [NOW], "hold": [alarms.HOST]}.get(name, []))
        assert listed(engine) == model.listed()
        assert {number for number in told if told[number]} == set(model.order)
        assert engine.horns == sum(point.horn for point in model.points.values())
        for number, point in model.points.items():
            meaning = engine.meaning(number)
            assert (bool(meaning & HORN), bool(meaning & FIRST)) == (point.horn, point.first)
            assert logged[number] == bool(point.conditions)


@given(st.permutations(range(1, 7)), st.sampled_from([0, 2**30 - 3500]))
def test_the_earliest_edge_is_first_in_the_list_and_first_out_however_late_it_is_reported(
    reported, start_us
):
    engine = Engine(7)
    for number in reported:
        engine.configure(number, SEQUENCES.index("F2A"))
    for number in reported:
        engine.report(number, alarms.CONTACT, True, (start_us + 1000 * number) % 2**30)
    assert listed(engine) == [1, 2, 3, 4, 5, 6]
    assert [number for number in range(7) if engine.meaning(number) & FIRST] == [1]


def test_an_old_alarm_is_not_overtaken_when_the_ticks_come_round():
    engine = Engine(3)
    engine.report(1, alarms.CONTACT, True, 5000)
    engine.tick(3_000_000)
    engine.report(2, alarms.CONTACT, True, 4000)
    assert listed(engine) == [1, 2]
