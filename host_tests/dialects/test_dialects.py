"""The decoders against the firmware, on damaged traffic, and against the manuals' examples."""

import random
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pymodbus.framer import FramerRTU

from tocsin_host.config import make_config
from tocsin_host.dialects import NAMES, dialect_of
from tocsin_host.dialects.notation import parse, spell
from tocsin_host.errors import UserError

FAST = {"serial.baud": 115200, "rs485.baud": 115200}


def damaged(rng, data, alphabet):
    data = bytearray(data)
    for _ in range(rng.choice((0, 1, 1, 2))):
        at = rng.randrange(len(data) + 1)
        data[at : at + rng.choice((0, 1, 1))] = rng.choices(alphabet, k=rng.choice((0, 1, 1)))
    return bytes(data)


def examples(name):
    return [dialect_of(name).encode(command, 1) for command, _ in dialect_of(name).examples]


def start(make_virtual_rig, panel, dialect=None):
    rig = make_virtual_rig(panel=panel, settings=FAST)
    rig.power(True)
    rig.run(500)
    return rig, dialect_of(dialect or panel).decoder(1, make_config(panel=panel))


def exchange(rig, data, ms, port="serial"):
    rig.send(data, port)
    rig.run(ms)
    return rig.receive(port)


def test_a_visual16x2_answers_just_the_frames_that_the_decoder_accepts(make_virtual_rig):
    rig, decoder = start(make_virtual_rig, "visual16x2")
    rng = random.Random(1)
    bodies = [frame[:-5] for frame in examples("visual16x2")]
    bodies += [b"%001D", b"%002N", b"%W199", b"%S1(50% OF 16 CHARS.)", b"%s" + b"1" * 16 + b"BSN"]
    verdicts = []
    for _ in range(200):
        body = damaged(rng, rng.choice(bodies), b"%0129()NT *")
        line = rng.choice(
            [body + b"%02X%02X" % (len(body), sum(body) % 256)] * 4 + [body + b"****", body]
        )
        line = rng.choice([line, line, damaged(rng, line, b"%*0a"), b"%S1A" + line]) + b"\r"
        [frame] = decoder.feed(line, True)
        reply = exchange(rig, line, 80 if frame.answered else 12)
        assert bool(reply) == frame.answered == (not frame.problem), frame
        assert not any(it.problem for it in decoder.feed(reply, False))
        verdicts.append(frame.answered)
    assert 50 < sum(verdicts) < 150


def test_a_visual16_obeys_just_the_commands_that_the_decoder_accepts(make_virtual_rig):
    rig, decoder = start(make_virtual_rig, "visual16")
    rng = random.Random(2)
    commands = [b"$W(07)", b"$W(16)", b"$R(07)", b"$R(T)", b"$D\r", b"$S1(A(B)CDEFGHIJKLMN)"]
    standing, problems = [], 0
    for _ in range(120):
        data = damaged(rng, rng.choice(commands), b"$()017 \r\0") + b"\r"
        frames = decoder.feed(data, True)
        accepted = [frame.meaning for frame in frames if not frame.problem]
        problems += len(frames) - len(accepted)
        shown = [it.split(": ", 1)[1][1:-1] for it in accepted if it.startswith("show in row 1")]
        for verb, _, number in (it.split() for it in accepted if re.match("raise|reset", it)):
            if verb == "reset":
                standing = [it for it in standing if number not in (it, "alarms")]
            elif number not in standing:
                standing.append(number)
        *replies, alarms, _ = exchange(rig, b"$S1(-)\r" + data + b"$A\r", 40).split(b"\r")
        assert len(replies) == sum(frame.answered for frame in frames), frames
        assert alarms.decode() == f"A({''.join(it.zfill(2) for it in standing)})", frames
        rig.run(60)  # the display gives way while an alarm is saved
        assert rig.state()["lines"][0].rstrip() == ["-", *shown][-1], frames
    assert problems > 30


def test_a_qtp03_does_the_same_without_the_commands_that_the_decoder_refuses(make_virtual_rig):
    rng = random.Random(3)
    commands = [*examples("qtp03"), b"\x1bA\xff", b"\x1bA\x00", b"\x1b!n", b"\x1bn"]
    commands.remove(b"\x1b3")  # its reply depends on the timing
    commands.remove(b"\x1b!S\x05\x14")
    values = b"\x00\x01\x04\x05 #$34`a\x1b!\xff"
    stream = b"".join(damaged(rng, rng.choice(commands), values) for _ in range(400))
    outcomes = []
    for filtered in (False, True):
        rig, decoder = start(make_virtual_rig, "qtp03")
        frames = decoder.feed(stream, True) + decoder.pause()
        frames = [it for it in frames if it.data != b"\x1b3" and not (filtered and it.problem)]
        due = sum(frame.answered for frame in frames)
        heard = exchange(rig, b"".join(frame.data for frame in frames), 1500)
        decoder = dialect_of("qtp03").decoder(1, make_config(panel="qtp03"))
        decoder.feed(b"".join(frame.data for frame in frames), True)
        replies = decoder.feed(heard, False) + decoder.finish()
        assert [bool(it.unasked or it.problem) for it in replies] == [False] * due
        outcomes.append((heard, rig.state()["codes"], len(frames)))
    assert outcomes[0][:2] == outcomes[1][:2]
    assert outcomes[0][2] > outcomes[1][2] + 20


def test_a_modbus_server_answers_just_the_requests_that_the_decoder_accepts(make_virtual_rig):
    rig, decoder = start(make_virtual_rig, "visual16x2", "modbus")
    rng = random.Random(4)
    exchange(rig, examples("modbus")[0], 20, "rs485")
    verdicts = []
    for _ in range(100):
        body = damaged(rng, rng.choice(examples("modbus"))[:-2], b"\x00\x01\x02\x08\x84")
        data = body + FramerRTU.compute_CRC(body).to_bytes(2, "big")
        data = rng.choice([data, data, damaged(rng, data, b"\x00\x55")])
        frames = decoder.feed(data, True) + decoder.pause()
        reply = exchange(rig, data, 30, "rs485")
        assert bool(reply) == any(frame.answered for frame in frames), frames
        assert [it.problem for it in decoder.feed(reply, False)] == [""] * bool(reply)
        verdicts.append(bool(reply))
    assert 25 < sum(verdicts) < 85


@pytest.mark.parametrize("name", NAMES)
@settings(max_examples=25)
@given(data=st.data())
def test_every_byte_is_in_one_frame(name, data):
    piece = st.binary(max_size=6) | st.sampled_from(examples(name))
    pieces = data.draw(st.lists(st.tuples(piece, st.booleans(), st.booleans()), max_size=12))
    decoder = dialect_of(name).decoder(1)
    frames = []
    for chunk, from_host, pause in pieces:
        frames += decoder.feed(chunk, from_host) + (decoder.pause() if pause else [])
    frames += decoder.finish()
    for way in (True, False):
        sent = b"".join(chunk for chunk, from_host, _ in pieces if from_host == way)
        assert b"".join(frame.data for frame in frames if frame.from_host == way) == sent


@given(st.binary() | st.text(" #<>a\r").map(str.encode), st.booleans())
def test_the_notation_carries_any_bytes(data, binary):
    text = spell(data, binary)
    assert bytes(parse(text)) == data
    assert text == text.strip()
    assert " #" not in " " + text


@pytest.mark.parametrize(
    ("name", "command", "data"),
    [
        ("visual16x2", "D", b"%D0269\r"),
        ("visual16x2", "%D", b"%D0269\r"),
        ("visual16x2", "%D0269<CR>", b"%D0269\r"),
        ("visual16x2", "%D0268", b"%D0268\r"),
        ("visual16x2", "001W123", b"%001W12308A3\r"),
        ("visual16x2", "S1CODE 1234", b"%S1CODE 12340CAE\r"),
        ("visual16x2", "S1(T<5<DF>)****", b"%S1(T<5\xdf)****\r"),
        ("visual16", "W(07)", b"$W(07)\r"),
        ("qtp03", "ESC 3 27 51 esc ! n", bytes([27, 51, 27, 51, 27, 33, 110])),
        ("qtp03", "ESC 167 0x0C", bytes([27, 167, 12])),
        ("qtp03", 'ESC !C 1 "A B"', b"\x1b!C\x01" + b"A B".ljust(20)),
        ("qtp03", "PUMP 3 ON<ESC>V", b"PUMP 3 ON\x1bV"),
        ("modbus", "read holding 0 10", bytes.fromhex("01030000000AC5CD")),
        ("modbus", "11 03 006B 0003 7687", bytes.fromhex("1103006B00037687")),
    ],
)
def test_commands_as_people_type_them(name, command, data):
    assert dialect_of(name).encode(command, 1) == data


@pytest.mark.parametrize(
    ("name", "command", "words"),
    [
        ("visual16x2", "", "unknown command"),
        ("visual16x2", "W7", "three digits"),
        ("visual16x2", "S1" + "X" * 17, "17 characters"),
        ("visual16x2", "S1€", "cannot carry"),
        ("visual16", "W7", r"\$W\(nn\)"),
        ("qtp03", "ESC Y 32", "lacks a parameter"),
        ("qtp03", "ESC 300", "no byte"),
        ("modbus", "read holdng 0", "Did you mean holding"),
        ("modbus", "write input 0 1", "cannot be written"),
    ],
)
def test_a_senseless_command_is_explained(name, command, words):
    with pytest.raises(UserError, match=words):
        dialect_of(name).encode(command, 1)


@pytest.mark.parametrize(
    ("name", "data", "problem"),
    [
        ("visual16x2", b"%D0268\r", "BCC is 0269, got 0268"),
        ("visual16x2", b"%D\r", "the BCC is missing"),
        ("visual16x2", b"%002D****\r", "it is for address 2, and this is 1"),
        ("visual16x2", b"%X****\r", "unknown command X"),
        ("visual16x2", b"%W512****\r", "alarm 512 is out of range: 0 to 511"),
        ("visual16", b"$I(N)\r", "N is out of range: O or B"),
        ("qtp03", b"\x1bY$ ", "row 4 is out of range: 0 to 3"),
        ("qtp03", b"\x1b!E\x61", "message 97 is out of range: 0 to 96"),
        ("modbus", bytes.fromhex("01030000000AC5CE"), "CRC is C5 CD, got C5 CE"),
    ],
)
def test_an_ignored_frame_says_why(name, data, problem):
    config = make_config() if name == "modbus" else make_config(panel=name)
    decoder = dialect_of(name).decoder(1, config)
    [frame] = decoder.feed(data, True) + decoder.pause()
    assert frame.problem.startswith(problem)


@pytest.mark.parametrize(
    ("frame", "problem"),
    [
        (b"%W511", ""),
        (b"%Q000", ""),
        (b"%T0161(A)", ""),
        (b"%T0171(A)", "the EEPROM has no room for the text of message 17"),
    ],
)
def test_only_a_text_needs_room_in_the_eeprom(frame, problem):
    decoder = dialect_of("visual16x2").decoder(1, make_config(settings={"eeprom": "24c32"}))
    assert [it.problem for it in decoder.feed(frame + b"****\r", True)] == [problem]
