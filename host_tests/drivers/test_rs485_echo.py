"""A transceiver that hears its own bytes. The test plays it, since the rig's line has no echo."""

from panels.bench import Operator


def ask_and_stop_as_the_reply_starts(rig):
    """False if that was missed: a run cannot end in the middle of a transfer on the I2C bus."""
    rig.run(7)
    rig.receive("rs485")
    rig.trace()
    rig.send(b"\x1bV", "rs485")
    while not (sent := [when for when, what, _ in rig.trace() if what == "rs485.tx"]):
        rig.run(0.01)
    return rig.now_us() - sent[0] <= 10  # a real echo is not late


def test_a_reply_that_comes_back_is_not_taken_for_the_hosts_text(make_rig):
    rig = make_rig(panel="qtp03", settings={"rs485.protocol": "panel"})
    operator = Operator(rig).start()
    rig.start_trace()
    assert any(ask_and_stop_as_the_reply_starts(rig) for _ in range(10))
    rig.send(b"2.0", "rs485")
    rig.run(50)
    assert rig.receive("rs485") == b"2.0"
    rig.send(b"2.0!", "rs485")
    rig.run(100)
    assert operator.lines()[0] == "2.0!"
