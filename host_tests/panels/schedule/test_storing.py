"""The schedule's lines, among the texts."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from modbus.master import Refused, text_of
from panels.schedule.site import FIRST_LINE, SCHEDULE
from tocsin_host.panels.visual import schedule as model
from tocsin_host.panels.visual.schedule import Output, Point, Schedule, decode, encode

INCOMPLETE = 0x4000
NUMBERS = st.integers(0, 511)
POINT = st.builds(
    Point,
    st.sampled_from([b"", b"A", b"PSL-101", b"123456789012345"]),
    st.booleans(),
    st.booleans(),
    st.sampled_from(model.PRIORITIES),
    st.sampled_from(model.SEQUENCES),
    first_out_group=st.integers(0, 7),
    on_delay_ms=st.sampled_from([0, 65_536, 3_600_000]),
    chatter=st.sampled_from(model.CHATTER),
    inhibited_by=st.none() | NUMBERS,
)
OUTPUT = st.builds(Output, st.sampled_from(model.FOLLOWS), st.frozensets(NUMBERS), st.booleans())


@given(st.dictionaries(NUMBERS, POINT), st.dictionaries(st.integers(1, 64), OUTPUT), POINT)
def test_a_schedule_reads_back_the_same(points, outputs, run):
    schedule = Schedule(Point(sequence="A"), dict.fromkeys(range(260), run) | points, outputs, 5)
    lines = encode(schedule)
    assert decode(lines.options + lines.tags) == schedule


def test_no_text_is_overwritten_and_no_line_in_force(start):
    site = start(points={100: Point(tag=b"TAG")})
    site.write_text(400, "KEPT")
    with pytest.raises(Refused, match="3"):
        site.apply(first_line=3 + 4 * 400)
    with pytest.raises(Refused, match="2"):
        site.write_text(300, "NO ROOM")
    site.apply(first_line=FIRST_LINE + 4)
    assert text_of(site.master.read_holding_registers(0x1000 + 24 + 32 * 300, 6)) == "ALLARME 300 "
    site.write_text(300, "ROOM AGAIN")


def test_a_heading_that_does_not_fit_its_lines_is_refused(start):
    site = start(points={100: Point(priority="status")})
    first, count, total, crc = heading = site.master.read_holding_registers(SCHEDULE, 4)
    for wrong in ([first, count, total, crc ^ 1], [2050, 2, 2, crc], [first, count, 1, crc]):
        with pytest.raises(Refused, match="3"):
            site.master.write_registers(SCHEDULE, wrong)
    site.command(100)
    assert (site.master.read_holding_registers(SCHEDULE, 4), site.relay()) == (heading, False)


def test_a_schedule_that_was_half_written_is_used_and_is_a_fault(start):
    site = start(points={100: Point(priority="status"), 200: Point(priority="status")})
    lines = encode(Schedule(points={101: Point(priority="status"), 201: Point()}))
    site.write_lines(FIRST_LINE, lines.options[:32])
    site.cut()
    for number in (101, 200):
        site.command(number)
    assert (site.master.read_input_registers(1), site.relay()) == ([INCOMPLETE], False)
    site.apply()
    assert site.master.read_input_registers(1) == [0]


def test_a_heading_of_zeros_ends_the_schedule(start):
    site = start(points={100: Point(priority="status")})
    site.master.write_registers(SCHEDULE, [0] * 4)
    site.command(100)
    site.rig.run(100)
    assert (site.relay(), site.lines()[0]) == (True, "ALLARMI PRESENTI")
