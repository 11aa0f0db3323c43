"""Hypothesis strategies for what a VISUAL16X2 may hear. Random bytes alone rarely make a frame."""

from hypothesis import strategies as st

from panels.visual16x2.host import framed

texts = st.binary(max_size=16).map(lambda text: text.replace(b"\r", b"%"))

bodies = st.one_of(
    st.sampled_from([b"D", b"N", b"QT"]),
    st.integers(1, 64).map(lambda position: b"A%02d" % position),
    st.tuples(st.sampled_from(b"WQ"), st.integers(1, 16)).map(lambda it: b"%c%03d" % it),
    st.tuples(st.sampled_from([b"S1", b"S2", b"t0", b"T0164"]), texts).map(b"".join),
    st.sampled_from([b"s0123012301230123OPS", b"s0000000000000000NSN"]),
)
frames = st.tuples(st.sampled_from([b"", b"001"]), bodies).map(b"".join).map(framed)

_pieces = st.one_of(
    frames,
    st.tuples(frames, st.integers(1, 31)).map(lambda it: it[0][: it[1]]),
    frames.map(lambda frame: frame[:-5] + b"****\r"),
    st.binary(max_size=8).map(framed),
    st.text("%*\r()019ADNQSTWst", max_size=12).map(str.encode),
    st.binary(max_size=4).map(lambda noise: noise * 25),
)
streams = st.lists(_pieces, max_size=8).map(b"".join)
