"""What the docs promise of the `lamp` panel. test_lamp.py runs this where it has been added."""

import json
import shutil
from pathlib import Path

from released.outside import on_cpython, text_of, tocsin


def test_it_lights_the_relay_and_answers_and_has_modbus_and_the_log(make_bench):
    bench = make_bench("lamp").start()
    bench.until_shown("LAMP")
    port = bench.port()
    for closed, answers in ((True, b"11"), (False, b"00")):
        bench.rig.set_input(1, closed)
        bench.until(lambda: bench.rig.state()["relay"], closed)
        port.write(b"??")
        assert port.read(3) == answers
    assert text_of(bench.inputs(0x80, 8)) == "LAMP"
    assert "Power on" in tocsin("events", "--device", bench.modbus_url)


@on_cpython
def test_it_has_faults(make_bench):
    bench = make_bench("lamp", strict=False).start()
    bench.rig.plug("keys", False)
    bench.until_shown("KEYPAD FAULT")


def test_it_is_built_and_backed_up():
    tocsin("build", "--panel", "lamp", "--out", "board")
    Path("state/flash").mkdir(parents=True)
    shutil.copy("board/config.json", "state/flash")
    Path("state/eeprom.bin").write_bytes(b"\xff" * 65536)
    tocsin("backup", "lamp.json", "--state", "state")
    tocsin("restore", "lamp.json", "--state", "spare")
    assert json.loads(Path("spare/flash/config.json").read_text())["panel"] == "lamp"
