"""The scanner alone. On CPython a viper function that leaves its buffer raises."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from panels.visual16x2.host import framed
from panels.visual16x2.streams import frames, streams, texts
from tocsin.panels.visual16x2.scanner import LONGEST_REPLY, Scanner, seal


class Port:
    def __init__(self, data):
        self.inbox = bytearray(data)
        self.start = 0
        self.end = len(data)


def spelt(request):
    """The request, written out again without its address, parentheses and BCC."""
    command = chr(request.command)
    text = request.line[request.text : request.text + request.size].decode("latin-1")
    if command in "DN":
        return command
    if command == "s":
        return command + request.line[request.text : request.text + 19].decode("latin-1")
    if command in "AQW":
        return command + ("T" if request.number < 0 else str(request.number))
    return f"{command}{request.number if command == 'T' else ''}/{request.row}/{text}"


def scan(*chunks):
    """The requests found, and how many lines were rejected."""
    scanner = Scanner(1)
    found = []
    for port in map(Port, chunks):
        while port.start < port.end:
            if scanner.scan(port):
                found.append(spelt(scanner))
    return found, scanner.rejected


@given(streams | st.binary(), st.lists(st.integers(0, 300)))
def test_any_split_gives_the_same_result(stream, cuts):
    edges = [0, *sorted(cuts), None]
    pieces = [stream[edges[at] : edges[at + 1]] for at in range(len(edges) - 1)]
    single = [bytes([byte]) for byte in stream]
    assert scan(*pieces) == scan(*single) == scan(stream)


@given(streams | st.binary(max_size=300), frames)
def test_no_bytes_hide_the_next_frame(noise, frame):
    (alone,), _ = scan(frame)
    assert scan(noise + frame)[0][-1] == alone


@given(texts)
def test_any_text_arrives_whole(text):
    assert scan(framed(b"T5114(" + text + b")")) == (["T511/4/" + text.decode("latin-1")], 0)


@given(st.sampled_from(["D", "W007", "001Q016", "T0011POMPA"]), st.data())
def test_a_frame_with_one_wrong_bit_is_not_taken(body, data):
    frame = bytearray(framed(body))
    at = data.draw(st.integers(0, len(frame) - 6))
    frame[at] ^= 1 << data.draw(st.integers(0, 7))
    assert scan(frame)[0] == []


def test_the_longest_frame_is_found_after_noise_of_any_length():
    frame = framed("001T5114(0123456789ABCDEF)")
    for length in range(200):
        assert scan(b"%" * length + frame) == (["T511/4/0123456789ABCDEF"], 0)


@pytest.mark.parametrize(
    ("stream", "found", "rejected"),
    [
        (b"%D0268\r%D0369\r", [], 2),
        (framed("X"), [], 1),
        (framed("002D"), [], 0),
        (b"\r\n\rnoise\r", [], 0),
        (b"%S1a%D****\r", ["S/1/a%D"], 0),
        (b"%Xa%D****\r", ["D"], 0),
        (b"%S1a**%N\r", ["N"], 0),
        (b"%N0000\r", [], 1),
    ],
)
def test_what_is_taken_and_what_is_counted(stream, found, rejected):
    assert scan(stream) == (found, rejected)


@given(st.binary(max_size=16))
def test_a_reply_gets_its_bcc(body):
    reply = bytearray((b"&" + body).ljust(LONGEST_REPLY))
    count = seal(reply, 1 + len(body))
    assert reply[:count] == framed(body, b"&")
