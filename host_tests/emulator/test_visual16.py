"""The VISUAL16 as `tocsin build` makes it, on the stock MicroPython image."""

from emulator.booting import boot, until
from panels.bench import Operator
from panels.visual16.host import ask, transmit


def test_a_programmed_alarm_is_shown_and_read_back_after_20_ms(make_emulated_rig):
    rig = make_emulated_rig(panel="visual16")
    operator = Operator(rig)
    boot(rig)
    transmit(rig, b"$I(B) codes\r\n$031T(OIL (P1))\r\n")
    operator.close(1, 2, 5)
    until(rig, lambda: operator.lines() == ["ALLARMI PRESENTI", "      >01<"])
    assert operator.relay()
    rig.set_key("PLUS", True)
    rig.start_trace()
    assert ask(rig, "A") == "03"
    events = rig.trace()
    asked = max(time for time, what, _ in events if what == "serial.rx")
    answered = min(time for time, what, _ in events if what == "serial.tx")
    assert 20_000 <= answered - asked <= 25_000
    assert ask(rig, "D") == "CCAAC" + "A" * 11
    until(rig, lambda: operator.lines()[0] == "OIL (P1)")
    assert rig.state()["healthy"]
