"""The output of `tocsin build` on the stock MicroPython image."""

from panels.bench import BOOT_MS, Operator
from panels.visual16x2.host import ask


def test_an_alarm_is_shown_read_back_and_latched_over_a_power_cut(make_emulated_rig):
    rig = make_emulated_rig()
    operator = Operator(rig)
    rig.power(True)
    rig.run(BOOT_MS)
    assert ask(rig, "T0031(OIL PRESSURE)") == "TOK"
    operator.close(3)
    assert operator.relay()
    assert operator.lines() == ["ALLARMI PRESENTI", "      >01<"]
    operator.tap("PLUS")
    assert operator.lines()[0] == "OIL PRESSURE"
    assert ask(rig, "A01") == "003"
    assert ask(rig, "D") == "AAC" + "A" * 13
    operator.open(3)
    rig.power(False)
    rig.power(True)
    rig.run(BOOT_MS + 100)
    assert operator.relay()
    assert operator.lines() == ["ALLARMI PRESENTI", "      >01<"]
    assert ask(rig, "A01") == "003"
    assert rig.state()["healthy"]
