"""A transceiver that hears its own bytes. The test plays it, since the rig's line has no echo."""

from panels.bench import Operator


def test_a_reply_that_comes_back_is_not_taken_for_the_hosts_text(make_rig):
    rig = make_rig(panel="qtp03", settings={"rs485.protocol": "panel"})
    operator = Operator(rig).start()
    rig.run(300)  # `run` cannot end inside a transfer, and the start has many
    rig.start_trace()
    rig.send(b"\x1bV", "rs485")
    while not any(event[1] == "rs485.tx" for event in rig.trace()):
        rig.run(0.05)
    rig.send(b"2.0", "rs485")
    rig.run(50)
    assert rig.receive("rs485") == b"2.0"
    rig.send(b"2.0!", "rs485")
    rig.run(100)
    assert operator.lines()[0] == "2.0!"
