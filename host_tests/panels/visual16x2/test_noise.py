"""Any bytes at all, through the whole firmware, and so through compiled viper on MicroPython."""

from hypothesis import given, settings
from hypothesis import strategies as st

from panels.visual16x2.host import framed
from panels.visual16x2.streams import streams

POLL = framed("D")
ALL_OPEN = framed("A" * 16, b"&")


def test_no_bytes_keep_the_next_frame_from_being_answered(start):
    rig = start(**{"serial.baud": 115200}).rig

    @settings(max_examples=100)
    @given(streams | st.binary(max_size=200))
    def check(noise):
        rig.send(noise + POLL)
        rig.run(50 + 40 * noise.count(b"\r"))
        assert rig.receive().endswith(ALL_OPEN)

    check()
    state = rig.state()
    assert (state["healthy"], state["restarts"]) == (True, 0)


def test_pauses_in_the_input_change_no_reply(start):
    whole, split = (start(**{"serial.baud": 115200}).rig for _ in range(2))

    @settings(max_examples=50)
    @given(streams, st.integers(1, 20))
    def check(stream, size):
        stream += POLL
        whole.send(stream)
        for at in range(0, len(stream), size):
            split.send(stream[at : at + size])
            split.run(3)
        for rig in (whole, split):
            rig.run(20 + 40 * stream.count(b"\r"))
        assert split.receive() == whole.receive() != b""

    check()
