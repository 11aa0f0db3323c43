"""The list, the overview's pages, and the keys."""

import pytest

from panels.handling.plant import LIT
from tocsin_host.panels.visual.schedule import Point

POINTS = {
    20: Point(tag=b"LSLL-101", sequence="F2M", priority="low"),
    21: Point(tag=b"PSHH-102", sequence="F2M", priority="high"),
    22: Point(sequence="A"),
}


def tripped(start, display=None, **settings):
    site = start("pico-64", display=display, points=POINTS, **settings)
    site.write_text(20, "Boiler 1 water", "very low")
    site.write_text(21, "Pressure high")
    site.pulse(20)
    site.close(22)
    site.close(21)
    return site


def test_the_list_shows_which_alarm_is_new_which_was_first_and_which_has_returned(start):
    site = tripped(start)
    assert site.lines() == ["LSLL-101*FR   0s", "Boiler 1 water"]
    site.rig.run(2000)
    assert site.lines() == ["LSLL-101*FR   2s", "very low"]
    site.rig.run(2000)
    assert site.lines()[0] == "LSLL-101*FR   +2"
    site.tap("PLUS")
    assert site.lines()[0][:11] + site.lines()[1] == "022     *  ALLARME 022"


def test_a_20x4_shows_two_alarms_in_all_its_columns_and_the_time_of_day(start):
    site = start("pico-64", display="20x4", points=POINTS)
    site.master.write_registers(0, [2031, 5, 6, 23, 59, 0])
    site.write_text(20, "Boiler 1 water", "very low")
    site.close(20)
    assert site.lines()[1:] == ["Boiler 1 water very", "low", ""]
    site.skip(61)
    site.close(21)
    site.rig.run(4000 - 120)
    assert [site.lines()[row] for row in (0, 2)] == [">LSLL-101   *F 23:59", " PSHH-102   *  00:00"]
    assert sorted({lines[1] for lines in site.screens(4000)}) == ["Boiler 1 water very", "low"]
    site.cut()
    assert site.lines()[0] == ">LSLL-101   *F --:--"


@pytest.mark.parametrize(
    ("order", "expected"),
    [("oldest", "LSL 022 PSH"), ("newest", "PSH 022 LSL"), ("priority", "PSH 022 LSL")],
)
def test_the_order_is_the_displays_alone(start, order, expected):
    site = tripped(start, order=order)
    seen = []
    for _ in range(3):
        seen.append(site.lines()[0][:3])
        site.tap("PLUS")
    assert (" ".join(seen), site.listed()) == (expected, [20, 22, 21])


def test_the_keys_acknowledge_one_alarm_or_all(start):
    site = tripped(start)
    site.tap("LEFT")
    assert [n for n in POINTS if "unacknowledged" in site.state(n)] == [21, 22]
    site.tap("RESET")
    assert site.listed() == [22, 21]
    site.hold("LEFT", ms=1200)
    assert (site.relay(), site.lines()[0][:11]) == (False, "022        ")


def test_the_key_leads_from_the_list_to_the_overview_and_the_counter(start):
    site = tripped(start)
    site.act("acknowledge")
    site.tap("RIGHT")
    assert site.lines()[0] == f"...{LIT * 3}.........."
    site.tap("RIGHT")
    assert site.lines() == ["ALLARMI PRESENTI", "      >03<"]
    site.tap("RIGHT")
    assert site.lines()[0].startswith("LSLL-101  R")


@pytest.mark.parametrize(
    ("display", "ranges"),
    [
        ("16x2", ["001-016", "017-032", "033-048", "049-064", "193-208"]),
        ("20x4", ["001-020", "021-040", "041-060", "061-080", "181-200"]),
    ],
)
def test_the_overview_pages_through_all_points(start, display, ranges):
    site = start("pico-64", display=display, overview=True, points={200: Point()})
    rows = {row for lines in site.screens(21_000) for row in lines}
    assert sorted(row for row in rows if row[3:4] == "-" and len(row) == 7) == ranges
    site.command(200)
    site.rig.run(100)
    assert LIT in "".join(site.lines())
    site.tap("AUX")
    assert LIT not in "".join(site.lines())
