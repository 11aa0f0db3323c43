"""The HX711: its driver under the panel, its model against the data sheet, and its board file."""

from pathlib import Path

import pytest

from panels.pw20i.host import switch_on
from tocsin.drivers import hx711
from tocsin_host.chips.hx711 import Hx711
from tocsin_host.config import make_config
from tocsin_host.errors import UserError

BOARD = Path(__file__).parents[3] / "boards" / "pico-hx711.toml"
OVERLOADED = " 1638399,31,015"


def edited(tmp_path, *changes):
    text = BOARD.read_text("utf-8")
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    (tmp_path / "board.toml").write_text(text, "utf-8")
    return str(tmp_path / "board.toml")


def settled(make_rig, board="pico-hx711"):
    host = switch_on(make_rig, board=board).order("ASF0")
    host.rig.run(400)
    return host


def test_loads_arrive_to_the_millionth_without_allocating(make_rig):
    host = settled(make_rig)
    host.rig.lock_heap(True)
    for load, value in ((0.5, " 0500000"), (-0.000001, "-0000001"), (-1.234567, "-1234567")):
        host.load(load, 130)
        assert host.ask("MSV?") == value + ",31,008"
    assert host.rig.state()["healthy"]


def test_a_saturated_chip_is_an_overload(make_virtual_rig, tmp_path):
    host = settled(make_virtual_rig, edited(tmp_path, ("2000", "3000"), ("rate = 10", "rate = 80")))
    for load, reply in ((1.3, " 1300000,31,008"), (1.31, OVERLOADED), (-1.31, "-1638399,31,015")):
        host.load(load, 50)
        assert host.ask("MSV?") == reply


def test_a_missing_chip_is_an_overload_until_it_is_back(make_virtual_rig):
    host = settled(make_virtual_rig)
    host.rig.plug("sensor", False)
    host.load(0.25, 700)
    assert host.ask("MSV?") == OVERLOADED
    host.rig.plug("sensor", True)
    host.rig.run(450)
    assert host.ask("MSV?") == " 0250000,31,008"


def test_the_first_value_is_the_load_and_not_a_rise_from_zero(make_virtual_rig):
    host = switch_on(make_virtual_rig, board="pico-hx711")
    host.load(0.75)
    assert host.start().ask("MSV?") == " 0750000,31,008"


class Pins:
    """Both pins, on a processor that has an interrupt of 70 µs waiting whenever it may take one."""

    def __init__(self):
        self.complaints = []
        self.chip = Hx711(self.complaints.append, 80)
        self.driver = hx711.Hx711(self, self, 2000, 80, self.mask, self.unmask)
        self.now = 0
        self.masked = self.stuck = False

    def value(self, level=None):
        self.now += 5 if self.masked else 70
        if self.now >= self.chip.due:
            self.chip.convert(self.now)
        if level is not None and not self.stuck:
            self.chip.set_clock(self.now, level)
        return 0 if self.stuck else self.chip.output

    def mask(self):
        self.masked = True

    def unmask(self, _):
        self.masked = False

    def poll(self, ms, every_us=1000):
        end = self.now + 1000 * ms
        while self.now < end:
            self.now += every_us
            load = self.driver.read(self.now)
        return load


def test_interrupts_do_not_stretch_a_pulse():
    pins = Pins()
    pins.chip.bridge = 0.001
    assert (pins.poll(100), pins.complaints) == (500_000, [])


def test_a_reading_that_runs_into_the_next_conversion_is_left_out():
    pins = Pins()
    pins.chip.bridge = 0.001
    pins.poll(100)
    pins.now = pins.chip.due
    pins.value()
    assert pins.poll(1, pins.chip.due - pins.now - 500) == 500_000
    assert "fewer than 25" in pins.complaints[0]


def test_a_data_line_that_is_stuck_low_is_no_empty_scale():
    pins = Pins()
    pins.stuck = True
    assert pins.poll(700) == hx711.OUT_OF_RANGE


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        (("clock = 20", "clock = 19"), "sensor.clock: GP19 is already used"),
        (("data = 21", "data = 31"), "sensor.data: GP31 does not exist"),
        (("sensitivity = 2000", "sensitivity = 2.0"), "must be a whole number from 500 to 3900"),
        (("rate = 10", "rate = 50"), "sensor.rate: must be 10 or 80"),
    ],
)
def test_a_bad_board_file_is_refused(tmp_path, change, complaint):
    with pytest.raises(UserError, match=complaint):
        make_config(edited(tmp_path, change), "pw20i")


def clocked(widths, ready=True, bridge=0.0):
    """The chip, the bits that it gave for pulses of these widths, and its complaints."""
    complaints = []
    chip = Hx711(complaints.append)
    chip.bridge = bridge
    now = chip.due
    if ready:
        chip.convert(now)
    bits = ""
    for width in widths:
        chip.set_clock(now + 1, 1)
        now += 1 + width
        bits += str(chip.output)
        chip.set_clock(now, 0)
    chip.convert(chip.due)
    return chip, bits, " ".join(complaints)


@pytest.mark.parametrize(
    ("bridge", "word"), [(1 / 512, 0x400000), (-(2**-31), 0xFFFFFF), (1, 0x7FFFFF), (-1, 0x800000)]
)
def test_the_model_sends_twos_complement_and_then_goes_high(bridge, word):
    assert clocked([50] * 25, bridge=bridge)[1:] == (f"{word:024b}1", "")


@pytest.mark.parametrize(
    ("widths", "ready", "complaint"),
    [
        ([1] * 24, True, "fewer than 25"),
        ([1] * 28, True, "more than 27"),
        ([1] * 24 + [51], True, "more than 50 us"),
        ([1, 61], True, "powered down"),
        ([1], False, "before a conversion"),
    ],
)
def test_the_model_keeps_the_data_sheets_rules(widths, ready, complaint):
    assert complaint in clocked(widths, ready)[2]
