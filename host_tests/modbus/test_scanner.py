"""The scanner finds the requests to us in any traffic, however the reads cut it up."""

from types import SimpleNamespace

from hypothesis import given, settings
from hypothesis import strategies as st

from modbus.master import framed
from tocsin.modbus.frames import Scanner

US = 17
INBOX = 64


def frames(pdus, addresses):
    return st.builds(framed, pdus, st.sampled_from(addresses))


def headed(functions, tails):
    return st.builds(lambda first, tail: bytes([first]) + tail, st.sampled_from(functions), tails)


def counted(data):
    return bytes([len(data)]) + data


four = st.binary(min_size=4, max_size=4)
short = headed(range(1, 7), four)
data = st.binary(min_size=1, max_size=246) | frames(short, [US]).map(lambda it: b"\1\2" + it)
requests = st.one_of(
    short,
    headed([15, 16], st.builds(lambda head, rest: head + counted(rest), four, data)),
    st.just(b"\x2b\x0e\x01\x00"),
)
replies = st.one_of(
    headed(range(1, 5), data.map(counted)),
    headed([5, 6, 15, 16], four),
    headed([0x81, 0x83, 0x90], st.sampled_from([b"\1", b"\2"])),
)
ours = frames(requests, [US, 0])
theirs = frames(requests | replies, [1, 2, 16, 247])
noise = st.binary(min_size=1, max_size=40) | st.builds(
    lambda byte, count: bytes([byte]) * count, st.sampled_from([0, US, 255]), st.integers(1, 600)
)
pieces = st.integers(1, INBOX)


def scan(bursts, piece):
    """The requests found, and the frames counted as damaged. A silence follows each burst."""
    scanner = Scanner(US)
    found = []

    def collect(silent):
        while size := scanner.scan(silent):
            found.append(bytes(scanner.line[:size]))
            scanner.drop(0, size)

    for burst in bursts:
        for at in range(0, len(burst), piece):
            inbox = burst[at : at + piece]
            assert scanner.take(SimpleNamespace(inbox=inbox, start=0, end=len(inbox)))
            collect(False)
        collect(True)
        assert scanner.length() == 0
    return found, scanner.damaged()


@settings(max_examples=150)
@given(st.lists(ours | theirs, max_size=6), pieces, st.booleans())
def test_sound_traffic_with_or_without_its_silences(traffic, piece, joined):
    wanted = [frame for frame in traffic if frame[0] in (US, 0)]
    assert scan([b"".join(traffic)] if joined else traffic, piece) == (wanted, 0)


@given(noise, ours, pieces, st.booleans())
def test_noise_costs_no_request(garbage, request, piece, joined):
    found, _ = scan([garbage + request] if joined else [garbage, request], piece)
    assert found == [request]


@given(frames(short, [US]), st.integers(0, 63), pieces)
def test_one_wrong_bit_voids_a_request(request, place, piece):
    damaged = (int.from_bytes(request) ^ 1 << place).to_bytes(8)
    found, count = scan([damaged, request], piece)
    assert (found, count) == ([request], 1)
