"""The chain against a model in fractions, and against itself with integers of every width."""

import json
import os
import random
import subprocess
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from panels.pw20i import scale as scale_module
from panels.pw20i.scale import Scale, play
from tocsin_host.config import make_config
from tocsin_host.install.build import write_program
from tocsin_host.rig.remote import find_micropython

MILLION = 1_000_000
OVERFLOW = 1_638_399
LOADS = st.integers(-1_599_999, 1_599_999)
POINTS = st.integers(0, 1_599_999)
STEPS = st.sampled_from([1, 2, 5, 10, 20, 50, 100])


def whole(number, step=1):
    steps = int(abs(number) / step + Fraction(1, 2))
    return steps * step * (-1 if number < 0 else 1)


def weigh(load, **chosen):
    return Scale({"ICR": 0, **chosen}, load).hold(load, 1)[0]


@settings(max_examples=300)
@given(LOADS, POINTS, POINTS, st.integers(200_000, 1_200_000), POINTS, STEPS, LOADS)
def test_scaling_follows_the_model(load, ldw, lwt, cwt, nov, rsn, tare):
    assume(ldw != lwt)
    value, status = weigh(load, LDW=ldw, LWT=lwt, CWT=cwt, NOV=nov, RSN=rsn, TAV=tare, TAS=0)
    gross = whole(Fraction(load - ldw, lwt - ldw) * cwt)
    digits = Fraction(nov or MILLION, MILLION)
    net = whole(whole((gross - tare) * digits), rsn)
    assert status & 1 == (max(abs(gross - tare), abs(net)) >= OVERFLOW)
    assert status >> 1 & 1 == (max(abs(gross), abs(whole(whole(gross * digits), rsn))) >= OVERFLOW)
    if status & 1:
        assert value * net >= 0
    else:
        assert value == net


@settings(max_examples=200)
@given(
    st.integers(-MILLION, MILLION),
    st.lists(st.integers(-1_999_990, 1_999_990), min_size=4, max_size=4),
)
def test_linearisation_follows_the_polynomial(load, lic):
    exact = sum(factor * Fraction(load, MILLION) ** power for power, factor in enumerate(lic))
    assert abs(weigh(load, LIC=lic)[0] - max(-OVERFLOW, min(exact, OVERFLOW))) <= 1.5


def hard_cases(count):
    """Settings and loads at the ends of their ranges, where a product would outgrow 32 bits."""
    choose = random.Random(7).choice
    for turn in range(count):
        chosen = {"FMD": turn & 1, "ASF": choose([0, 1, 1, 2, 9]), "ICR": choose([0, 1])}
        chosen |= {"COF": choose([9, 9, 2, 8, 12]), "NOV": choose([0, 0, 30_000, 1_599_999])}
        chosen |= {"TAS": choose([0, 1]), "TAV": choose([-1_638_399, 77]), "RSN": choose([1, 5])}
        if turn % 3:
            chosen |= {"LDW": choose([0, 1_599_999]), "LWT": choose([1, 999_999, 1_599_998])}
            chosen |= {"CWT": choose([200_000, 1_200_000])}
            chosen |= {"LIC": [choose([-1_999_990, 345, 1_999_990]) for _ in range(4)]}
        yield chosen, [(-200 * MILLION, 2), (200 * MILLION, 8), (-MILLION, 6), (-123_457, 4)]


def program(cases):
    source = Path(scale_module.__file__).read_text("utf-8")
    return source + f"\nprint([play(*case) for case in {cases!r}])\n"


@pytest.mark.parametrize("runtime", ["micropython"], indirect=True)
def test_64_bit_micropython_agrees(runtime):
    cases = list(hard_cases(60))
    library = Path(__file__).parents[3] / "lib"
    printed = subprocess.check_output(
        [find_micropython(), "-c", program(cases)],
        env={**os.environ, "MICROPYPATH": f"{library}:.frozen"},
    )
    assert json.loads(printed) == [play(*case) for case in cases]


def test_the_32_bit_chip_agrees(uf2, tmp_path):
    from tocsin_host.emulator import EmulatedRig

    cases = list(hard_cases(6))
    config = make_config()
    write_program(program(cases), "armv6m", tmp_path)
    rig = EmulatedRig(tmp_path, config=config, console=True)
    rig.power(True)
    printed = b""
    while b">>>" not in printed and rig.now_us() < 3_000_000:
        rig.run(20)
        printed += rig.console()
    assert json.loads(printed.splitlines()[0]) == [play(*case) for case in cases]
