"""Long and random streams, compared with the model."""

import random

import pytest
from hypothesis import HealthCheck, given, reject, settings
from hypothesis import strategies as st

from panels.qtp03.host import (
    ESC,
    FF,
    READY,
    SIZES,
    esc,
    go_to,
    message,
    presentation,
    role,
    store,
)
from panels.qtp03.model import Model, Untimed

FAST = {"serial.baud": 115200}


def command(name, *parameters):
    return st.tuples(*parameters).map(lambda values: esc(name, *values))


def near(*likely):
    """A parameter that is mostly one of these, and otherwise any byte."""
    return st.one_of(st.sampled_from(likely), st.sampled_from(likely), BYTE)


BYTE = st.integers(0, 255)
NUMBER = near(0, 1, 2, 18, 19, 20, 95, 96, 97)
PIECES = st.one_of(
    st.text("ABCDEFGHIJKLMNOPQRSTUVWXYZ", min_size=1, max_size=45).map(str.encode),
    st.binary(min_size=1, max_size=8),
    st.lists(st.sampled_from([1, 6, 7, 8, 10, 13, 21, 25, 26, 29]), max_size=6).map(bytes),
    st.sampled_from([FF, ESC, ESC + ESC, esc("!"), esc(167)]),
    st.sampled_from([*"KkPOQVn56", "!n", "!5", "!6"]).map(esc),
    command("Y", near(*range(31, 37)), near(31, 32, 33, 47, 48, 51, 52, 71, 72)),
    command("A", near(0, 255)),
    command("l", BYTE) | command("2", near(255), near(0, 85, 255)) | command("7", near(0), BYTE),
    command("!N", BYTE),
    st.sampled_from(["B", "!B"]).flatmap(lambda name: command(name, near(0, 7, 8), *[BYTE] * 8)),
    command("!C", NUMBER, *[BYTE] * 20),
    command("!E", NUMBER),
    command("!D", NUMBER, near(0, 1, 2, 3, 4, 5)),
    command(179, near(1, 2, 3), near(0, 1, 1, 2, 3)) | command(166, near(*range(9))),
)
PAUSES_MS = st.lists(st.tuples(st.integers(1, 30), st.sampled_from([1, 3, 30])), max_size=20)


def assert_alike(terminal, model, replies):
    state = terminal.rig.state()
    assert state["codes"] == model.page
    assert state["glyphs"] == model.glyphs
    place = {"row": model.row, "column": model.column, "style": model.style}
    assert terminal.resting_cursor() == (model.style and place)
    assert terminal.levels() == [int(line not in model.low) for line in (1, 2, 3)]
    assert replies == model.replies
    assert terminal.sound()


@pytest.mark.parametrize("display", SIZES)
@settings(max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(PIECES, min_size=10, max_size=40), PAUSES_MS, st.sampled_from([19, 96]))
@pytest.mark.slow
def test_random_commands_in_any_split(start, display, pieces, pauses, last_message):
    data = b"".join(pieces)
    model = Model(*SIZES[display], last_message)
    try:
        model.feed(data)
    except Untimed:
        reject()
    terminal = start(display, FAST | {"last_message": last_message})
    replies = b""
    for count, ms in pauses:
        replies += terminal.send(data[:count], ms=ms)
        data = data[count:]
    replies += terminal.send(data, ms=400)
    assert_alike(terminal, model, replies)
    assert terminal.rig.violations() == []
    terminal.rig.power(False)


@pytest.mark.parametrize("display", SIZES)
def test_it_recovers_from_noise_that_is_rich_in_commands(start, display):
    terminal = start(display, FAST)
    chance = random.Random(display)
    names = [*"YKkPOQVAl23756Bn", *("!" + letter for letter in "Nn56BCEDS"), 150, 166, 167, 179]
    values = [0, 0, 1, 1, 2, 3, 7, 8, 20, 40, 95, 96, 97, 200, 255, 255]
    for _ in range(20):
        noise = [esc(chance.choice(names), *chance.choices(values, k=7)) for _ in range(100)]
        terminal.send(*noise, chance.randbytes(100))
    terminal.send(b" " * 21, presentation(7, 255, 0), ms=1000)
    assert terminal.send(esc("!S", 0, 0), esc("A", 0), FF, b"OK", esc("V")) == b"2.0"
    assert terminal.cells().rstrip() == b"OK"
    assert terminal.sound()


def test_115200_baud_with_storing_commands_loses_no_byte(start):
    terminal = start(settings=FAST)
    parts = []
    for count in range(600):
        number = count % 97
        parts += [store(number, f"TEXT {count}"), esc("!N", count % 256), esc("!n")]
        parts += [go_to(count % 4, 0), esc("!D", number, 1), b"%d" % count]
        parts += [esc("!B", count % 8, *[count % 32] * 8), role(1 + count % 3, count % 4)]
    model = Model(20, 4, 96)
    model.feed(b"".join(parts))
    assert_alike(terminal, model, terminal.send(*parts))
    terminal.save()
    terminal.power_cycle()
    replies = terminal.send(*(esc("!E", number) for number in range(97)), ms=1000)
    assert replies == b"".join(model.messages)


def test_a_stream_loses_no_byte_while_a_message_is_read_behind_many_writes(start):
    terminal = start(settings=FAST)
    stores = [store(number, "NEW") for number in range(96)]
    replies = terminal.send(*stores, esc("!E", 96), (b"x" * 50 + esc("n")) * 300, ms=2000)
    assert replies == b"\xff" * 20 + bytes([96]) * 300


def test_bytes_sent_from_the_moment_of_power_on_are_kept(make_rig):
    rig = make_rig(panel="qtp03", settings=FAST)
    rig.power(True)
    rig.send(store(0, "EARLY") + esc("!E", 0) + b"x" * 2000 + READY)
    rig.run(500)
    assert rig.receive()[:-1] == message("EARLY")


def test_keys_are_sent_during_a_stream(start):
    terminal = start(settings=FAST)
    terminal.rig.send(b"x" * 10_000)
    terminal.pulse(3)
    assert terminal.rig.receive() == b"3"


def test_both_ports_share_the_display_and_keep_their_own_commands(start):
    terminal = start(settings={"rs485.protocol": "panel"})
    terminal.send(b"A", ESC)
    terminal.rig.send(b"B" + esc("n"), "rs485")
    terminal.rig.run(50)
    terminal.pulse(1)
    assert terminal.send(b"V") == b"12.0"
    assert terminal.rig.receive("rs485") == bytes([96]) + b"1"
    assert terminal.lines()[0] == "AB"
