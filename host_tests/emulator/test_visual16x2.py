"""The output of `tocsin build` on the stock MicroPython image."""

from emulator.booting import boot, until
from panels.bench import Operator
from panels.visual16x2.host import ask


def test_an_alarm_is_shown_read_back_and_latched_over_a_power_cut(make_emulated_rig):
    rig = make_emulated_rig()
    operator = Operator(rig)
    boot(rig)
    assert ask(rig, "T0031(OIL PRESSURE)") == "TOK"
    operator.close(3)
    assert operator.relay()
    until(rig, lambda: operator.lines() == ["ALLARMI PRESENTI", "      >01<"])
    operator.tap("PLUS")
    until(rig, lambda: operator.lines()[0] == "OIL PRESSURE")
    assert ask(rig, "A01") == "003"
    assert ask(rig, "D") == "AAC" + "A" * 13
    operator.open(3)
    rig.power(False)
    boot(rig)
    assert operator.relay()
    until(rig, lambda: operator.lines() == ["ALLARMI PRESENTI", "      >01<"])
    assert ask(rig, "A01") == "003"
    assert rig.state()["healthy"]
