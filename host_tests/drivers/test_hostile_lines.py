"""Nothing on a line starves the inputs or fills the heap, which is locked on MicroPython."""

import random

import pytest

from panels.bench import Operator

LENGTH = 12_000  # a second of the line, and more than twice the receive buffer

# For each panel: a probe and its reply, and requests that it cannot keep up with.
PANELS = {
    "visual16x2": (b"\r%D0269\r", b"&AAAC", b"%T0011A****\r%T0011B****\r", b"%D0269\r"),
    "visual16": (b"$D\r", b"D(AAAC", b"$T011(A)$T011(B)", b"$D\r"),
}
FLOODS = {
    "noise": lambda panel: random.Random(1).randbytes(LENGTH),
    "an endless frame": lambda panel: PANELS[panel][2][:6] + b"x" * LENGTH,
    "starts of frames": lambda panel: b"%$(" * (LENGTH // 3),
    "frames about to end": lambda panel: b"%S1**" * (LENGTH // 5),
    "stores": lambda panel: (PANELS[panel][2] * LENGTH)[:LENGTH],
    "polls": lambda panel: (PANELS[panel][3] * LENGTH)[:LENGTH],
}


@pytest.mark.parametrize("flood", FLOODS)
@pytest.mark.parametrize("panel", PANELS)
@pytest.mark.slow
def test_an_alarm_in_the_middle_of_a_flood(make_rig, panel, flood):
    rig = make_rig(panel=panel, settings={"serial.baud": 115200})
    operator = Operator(rig)
    rig.power(True)
    rig.run(400)
    rig.lock_heap(flood != "stores")
    rig.send(FLOODS[flood](panel))
    rig.run(700)
    rig.lock_heap(False)  # an alarm may allocate
    rig.set_input(4, True)
    rig.run(23)
    assert operator.relay()
    rig.run(200)
    assert operator.lines() == ["ALLARMI PRESENTI", "      >01<"]

    rig.run(30_000 if flood == "stores" else 3000)  # for what the receive buffer holds
    probe, reply = PANELS[panel][:2]
    rig.receive()
    rig.send(probe)
    rig.run(50)
    assert reply in rig.receive()
    assert rig.state()["healthy"]
    rig.set_input(4, False)
    assert operator.power_cycle().relay()


def test_a_terminal_whose_host_never_pauses_still_sends_its_keys_and_draws(make_rig):
    rig = make_rig(panel="qtp03", settings={"serial.baud": 115200})
    operator = Operator(rig).start()
    rig.lock_heap(True)
    rig.send(b"\x01STREAMING\x1b!N\x05" * (LENGTH // 14))
    rig.run(300)
    operator.pulse(2)
    assert rig.receive() == b"2"
    assert operator.lines()[0] == "STREAMING"
