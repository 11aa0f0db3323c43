"""Any bytes at all, and no allocation. On CPython, viper code that leaves its buffer raises."""

from types import SimpleNamespace

from hypothesis import given, settings
from hypothesis import strategies as st

from panels.bench import allocating_nothing
from panels.visual16.host import alarms, ask, order, transmit
from panels.visual16x2.screens import after
from tocsin.panels.visual16.scanner import Scanner

commands = st.one_of(
    st.sampled_from([b"$D\r", b"$A\n", b"$N", b"$R(T)", b"$I(B)", b"$I(O)", b"$M(N)", b"$E(S)"]),
    st.just(b"$C(0123012301230123)"),
    st.tuples(st.sampled_from(b"WR"), st.integers(0, 17)).map(lambda it: b"$%c(%02d)" % it),
    st.tuples(
        st.sampled_from([b"S1", b"T000", b"T164", b"011T"]),
        st.binary(max_size=16).map(lambda text: text.translate(None, b"$()\r\n")),
    ).map(lambda it: b"$%s(%s)" % it),
)
streams = st.lists(
    st.one_of(
        commands,
        st.tuples(commands, st.integers(1, 22)).map(lambda it: it[0][: it[1]]),
        st.text("$()\r\n\0 019ACDNRSTWè", max_size=12).map(str.encode),
        st.binary(max_size=4).map(lambda noise: noise * 25),
        st.binary(max_size=30),
    ),
    max_size=8,
).map(b"".join)


def scan(chunks):
    """The commands found, each with its argument."""
    scanner = Scanner(True)
    found = []
    for chunk in chunks:
        port = SimpleNamespace(inbox=chunk, start=0, end=len(chunk))
        while port.start < port.end:
            if scanner.scan(port):
                end = 2 if chr(scanner.command) in "DAN" else scanner.text + scanner.size
                found.append(bytes(scanner.line[:end]))
    return found


def assert_sound(rig):
    """A task that raises takes the healthy output down."""
    rig.run(100)
    state = rig.state()
    assert (state["healthy"], state["restarts"]) == (True, 0)


@given(streams, st.integers(1, 20))
def test_any_split_gives_the_same_commands(stream, size):
    assert scan(stream[at : at + size] for at in range(0, len(stream), size)) == scan([stream])


@given(streams, commands)
def test_no_bytes_hide_the_next_command(noise, command):
    (alone,) = scan([command])
    assert scan([noise + command]) == [*scan([noise]), alone]


def test_no_bytes_stop_the_panel_and_pauses_change_no_reply(switch_on):
    whole, split = (switch_on(charset="latin1", **{"serial.baud": 115200}).rig for _ in range(2))

    @settings(max_examples=40)
    @given(streams, st.integers(4, 20))
    def check(noise, size):
        stream = noise + b"$A\r$D\r"
        transmit(whole, stream)
        for at in range(0, len(stream), size):
            split.send(stream[at : at + size])
            split.run(3)
        for rig in (whole, split):
            rig.run(40 + 6 * stream.count(b"$"))
        replies = whole.receive()
        assert split.receive() == replies
        assert replies.endswith(b"D(AAAAAAAAAAAAAAAA)\r")

    check()
    assert_sound(whole)
    assert_sound(split)


def test_reads_allocate_nothing(switch_on):
    panel = switch_on("20x4", charset="latin1")
    rig = panel.rig
    order(rig, "C(0001000000000000)", "E(S)", "M(S)", "T011(relè)", "000T(GUASTI)", "S1(X)", "N")
    panel.close(1, 2)
    order(rig, "W(04)", "R(02)", "W(99)", "X" * 30)
    with allocating_nothing(rig):
        assert (ask(rig, "D"), alarms(rig)) == ("CC" + "A" * 14, [1, 2, 4])
    assert after(panel, "MUTE", "PLUS")[1][0] == "relè"
    order(rig, "R(T)", "I(B)")
    panel.pulse(5)
    assert alarms(rig) == [3]
    for reset in (6, 7, 8):
        panel.close(5, reset)
        panel.open(5, reset)
    with allocating_nothing(rig):
        assert alarms(rig) == [3]
        rig.run(1000)
