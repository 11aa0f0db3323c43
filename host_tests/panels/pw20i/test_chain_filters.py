"""The filters against the manual's tables, sample by sample."""

import cmath
import math
from functools import cache
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from panels.pw20i.scale import Scale

RATE = 600
STEP = 1_500_000
# By (FMD, ASF): settling to a thousandth in ms, and the cut-off in Hz.
STANDARD = [(22, 40), (53, 18), (115, 8), (238, 4), (485, 2), (970, 1), (1897, 0.5), (3800, 0.25)]
FAST = [
    (62, 18),
    (90, 11),
    (119, 9),
    (147, 7),
    (208, 5),
    (240, 4),
    (295, 3.5),
    (330, 3),
    (365, 2.5),
]
TABLE = {
    (mode, stage): row
    for mode, rows in enumerate((STANDARD, FAST))
    for stage, row in enumerate(rows, 1)
}


@cache
def step_response(mode, stage):
    """From the sample before the step. The fast filter's is put together from several runs."""
    stride = stage if mode else 1
    length = TABLE[mode, stage][0] * RATE // 700 + 20
    response = {}
    for lead in range(stride):
        scale = Scale({"FMD": mode, "ASF": stage, "ICR": 0})
        for place, value in enumerate(scale.weigh([0] * lead + [STEP] * (length + stride)), 1):
            response[place * stride - lead] = value / STEP
    return [0] + [response[sample] for sample in range(1, length)]


def decibels(mode, stage, hertz):
    pulses = [after - before for before, after in pairwise(step_response(mode, stage))]
    turn = -2j * math.pi * hertz / RATE
    gain = abs(sum(pulse * cmath.exp(turn * at) for at, pulse in enumerate(pulses)))
    return 20 * math.log10(gain or 1e-9)


@pytest.mark.parametrize(("mode", "stage"), TABLE)
def test_a_stage_settles_and_cuts_off_within_15_percent_of_the_table(mode, stage):
    settling_ms, cut_off = TABLE[mode, stage]
    response = step_response(mode, stage)
    samples = next(at for at, share in enumerate(response) if share >= 0.999)
    assert samples * 1000 / RATE == pytest.approx(settling_ms, rel=0.15)
    assert decibels(mode, stage, 0.85 * cut_off) > -3 > decibels(mode, stage, 1.15 * cut_off)
    assert response == sorted(response)
    assert response[-1] <= 1


@pytest.mark.parametrize(("stage", "damping"), [*enumerate([20, 34, 48, 60, 72, 82, 90, 96], 1)])
def test_the_standard_filter_damps_300_hz(stage, damping):
    values = Scale({"ASF": stage, "ICR": 0}).weigh([STEP, -STEP] * 1500)
    assert abs(values[-1] - values[-2]) < 2 * STEP * 10 ** ((1 - damping) / 20)


@pytest.mark.parametrize(
    ("damping", "frequencies"),
    [(20, [47, 32, 24, 18, 12, 10.5, 8, 7, 6.2]), (40, [63, 45, 31, 24, 17, 13, 10, 9, 8])],
)
def test_the_fast_filter_falls_off_within_20_percent_of_the_table(damping, frequencies):
    for stage, hertz in enumerate(frequencies, 1):
        assert decibels(1, stage, 0.8 * hertz) > -damping > decibels(1, stage, 1.2 * hertz)


@pytest.mark.parametrize(("stage", "band"), [*enumerate([90, 70, 60, 60, 40, 34, 34, 30, 30], 1)])
def test_the_fast_filter_has_its_stop_band(stage, band):
    assert max(decibels(1, stage, hertz) for hertz in range(band, 301, 2)) < -86


@pytest.mark.parametrize(
    ("mode", "stage", "icr", "rate"),
    [
        (0, 5, 0, 600),
        (0, 8, 2, 150),
        (0, 0, 7, 4.69),
        (1, 0, 1, 300),
        (1, 7, 2, 21.43),
        (1, 9, 7, 0.52),
    ],
)
def test_values_come_at_the_rate_of_the_table(mode, stage, icr, rate):
    scale = Scale({"FMD": mode, "ASF": stage, "ICR": icr})
    count = sum(len(scale.hold(0, 30)) for _ in range(400))
    assert count == pytest.approx(20 * rate, abs=1)


def test_icr_takes_the_mean():
    assert Scale({"ASF": 0, "ICR": 2}).weigh([10, 20, 30, 44, -8, -8, 0, 0]) == [26, -4]


LOADS = st.integers(-1_599_999, 1_599_999)


@settings(max_examples=25)
@given(st.integers(0, 1), st.integers(0, 9), st.integers(0, 7), LOADS, LOADS)
def test_a_steady_load_comes_out_exactly(mode, stage, icr, first, second):
    scale = Scale({"FMD": mode, "ASF": stage, "ICR": icr}, first)
    assert scale.hold(first, 1200)[0][0] == first
    assert scale.hold(second, 6000)[-1][0] == second


@settings(max_examples=40)
@given(st.integers(0, 1), st.integers(0, 9), st.lists(st.tuples(LOADS, st.integers(1, 32))))
def test_catching_up_gives_the_values_that_keeping_up_would(mode, stage, steps):
    late, prompt = (Scale({"FMD": mode, "ASF": stage, "ICR": 0}) for _ in range(2))
    for load, samples in steps:
        assert [value for value, _ in late.hold(load, samples)] == prompt.weigh([load] * samples)


def test_the_first_value_after_lost_ones_says_so():
    statuses = [status for _, status in Scale({"ICR": 0}).hold(0, 100)]
    assert statuses == [192 + 8] + [8] * 31
