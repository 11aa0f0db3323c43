"""Inputs on expanders, while the firmware is still loading."""

from emulator.booting import boot
from panels.visual16x2.host import ask
from tocsin_host.files.sources import BOARDS


def test_pulses_of_60_ms_are_kept_from_300_ms_on(make_emulated_rig, tmp_path):
    head, _, rest = (BOARDS / "pico.toml").read_text("utf-8").partition("[inputs]\n")
    inputs = '[inputs]\ndriver = "pcf8574"\naddresses = [0x21, 0x22]\n'
    (tmp_path / "board.toml").write_text(head + inputs + rest[rest.index("active") :], "utf-8")
    rig = make_emulated_rig(tmp_path / "board.toml")
    for number in range(1, 13):
        rig.set_input(number, True, after_ms=200 + 100 * number)
        rig.set_input(number, False, after_ms=260 + 100 * number)
    boot(rig)
    assert [int(ask(rig, f"A{place:02}")) for place in range(1, 14)] == [*range(1, 13), 0]
