"""A broken `config.json` is a visible fault, and the panel runs from the spare."""

import json
from pathlib import Path

import pytest

from emulator.booting import until
from panels.bench import Operator
from panels.visual16x2.host import alarms

DAMAGE = {
    "missing": None,
    "empty": lambda text: "",
    "cut short": lambda text: text[:300],
    "not an object": lambda text: "[1]",
    "a later version": lambda text: json.dumps(json.loads(text) | {"version": 3}),
    "no such panel": lambda text: text.replace("visual16x2", "visual61"),
    "a key misspelt": lambda text: text.replace('"lcd"', '"lcs"'),
    "a pin that is none": lambda text: text.replace('"pin": 22', '"pin": 99'),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_the_panel_runs_from_the_spare_and_says_so(make_rig, damage):
    rig = make_rig()
    config = Path(rig.root, "config.json")
    text = config.read_text()
    config.rename(config.with_suffix(".spare"))
    if DAMAGE[damage]:
        config.write_text(DAMAGE[damage](text))
    operator = Operator(rig).start()
    operator.close(6)
    assert operator.relay()
    assert alarms(rig) == [6]
    assert ["GUASTO CONFIG.", "reinstallare"] in operator.screens(5000)
    assert not rig.state()["healthy"]

    config.write_text(text)
    assert operator.power_cycle().rig.state()["healthy"]


def test_with_no_usable_copy_a_pico_blinks_and_says_why(uf2, tmp_path):
    from tocsin_host.config import make_config
    from tocsin_host.emulator import EmulatedRig
    from tocsin_host.install.build import build

    build(make_config(), tmp_path)
    (tmp_path / "config.json").write_text("{")
    (tmp_path / "config.spare").unlink()
    rig = EmulatedRig(tmp_path, config=make_config(), console=True)
    rig.power(True)
    until(rig, lambda: rig.pin(25) == 1)
    led = []
    for _ in range(7):
        rig.run(50)
        led.append(rig.pin(25))
    assert set(led) == {0, 1}
    assert b"TOCSIN IS NOT RUNNING. Install it again. config.json: " in rig.console()
    assert not rig.state()["healthy"]
