"""What the numbered outputs follow."""

from itertools import groupby

import pytest

from panels.bench import allocating_nothing
from panels.schedule.site import TERMINALS
from tocsin_host.panels.visual.schedule import Output, Point

ALL = frozenset(range(512))


def output(follows, *points, **flags):
    return Output(follows, frozenset(points) or ALL, **flags)


def runs(levels):
    return [(on, 50 * len(list(same))) for on, same in groupby(levels)]


def test_each_kind_of_output_through_an_alarms_life(start):
    kinds = ("horn", "common", "unacknowledged", "repeat", "first out")
    outputs = {n: output(kind, 20, 500) for n, kind in enumerate(kinds, 1)}
    outputs |= {6: output("healthy"), 7: output("common", 21), 32: output("common", 500)}
    site = start("pico-64", defaults=Point(sequence="F3M"), outputs=outputs)
    assert site.energised() == [6]
    site.close(20)
    assert site.energised() == [1, 2, 3, 4, 5, 6]
    site.act("acknowledge")
    site.open(20)
    assert site.energised() == [2, 5, 6]
    site.act("first-out reset")
    site.act("reset")
    site.rig.run(30)
    assert site.energised() == [6]
    site.command(500)
    site.rig.run(30)
    assert site.master.read_input_registers(TERMINALS + 12, 4) == [0x3F, 0x8000, 0, 0]


@pytest.mark.parametrize(
    ("sequence", "acknowledged", "normal", "lit_quarters"),
    [("A", 0, 0, 4), ("A", 1, 0, 8), ("R", 1, 1, 4), ("F3A", 0, 0, 2), ("F3A", 1, 0, 6)],
)
def test_a_lamp_flashes_as_its_sequence_says(start, sequence, acknowledged, normal, lit_quarters):
    site = start("pico-64", points={20: Point(sequence=sequence)}, outputs={1: output("lamp", 20)})
    site.close(20)
    if acknowledged:
        site.act("acknowledge")
    if normal:
        site.open(20)
    levels = site.watch(1, 4100)
    assert round(8 * sum(levels) / len(levels)) == lit_quarters
    if lit_quarters == 4:
        longest = max(ms for _, ms in runs(levels))
        assert 1000 <= longest <= 1100 if normal else longest <= 300


def test_a_lamp_of_several_points_flashes_for_a_new_one(start):
    site = start("pico-64", defaults=Point(sequence="A"), outputs={1: output("lamp", 20, 21)})
    site.close(20)
    site.act("acknowledge")
    assert all(site.watch(1, 1000))
    site.close(21)
    assert len(runs(site.watch(1, 1000))) >= 4


def test_the_test_lights_every_lamp_and_sounds_the_horns_but_works_no_relay(start):
    outputs = {1: output("lamp", 20), 2: output("horn"), 3: output("common"), 4: output("repeat")}
    site = start("pico-64", outputs=outputs)
    site.act("test")
    site.rig.run(30)
    assert site.energised() == [1, 2]
    site.rig.run(3100)
    assert site.energised() == []


def test_a_common_alarm_drops_for_half_a_second_at_each_further_alarm(start):
    site = start("pico-64", outputs={1: output("common", 20, 21, 22, reflash=True)})
    site.close(20)
    site.close(30)
    assert all(site.watch(1, 600))
    site.rig.set_input(21, True)
    site.rig.set_input(22, True, after_ms=700)
    assert runs(site.watch(1, 2200))[:3] == [(False, 500), (True, 500), (False, 500)]
    assert site.energised() == [1]


def test_a_fail_safe_output_is_energised_only_while_all_is_well(start):
    site = start("pico-64", outputs={1: output("common", fail_safe=True)})
    assert site.energised() == [1]
    site.close(20)
    assert site.energised() == []
    site.rig.start_trace()
    site.cut()
    assert [it for it in site.rig.trace() if it[1] == "output"] == []
    site.open(20)
    site.act("reset")
    site.rig.run(30)
    assert site.energised() == [1]


def test_flashing_lamps_and_the_list_allocate_nothing(start):
    points = {20: Point(tag=b"PSL-101", sequence="A"), 21: Point(sequence="A")}
    site = start("pico-64", points=points, outputs={1: output("lamp", 20)})
    site.close(20, 21)
    with allocating_nothing(site.rig):
        assert len(runs(site.watch(1, 6500))) > 20
        assert site.state(20)
