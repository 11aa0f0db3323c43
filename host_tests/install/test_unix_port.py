"""Each panel on MicroPython's unix port, from the `.mpy` files of its build."""

import platform
from contextlib import closing

import pytest

import tocsin
import tocsin_firmware
from panels.bench import Operator
from tocsin.panels import PANELS
from tocsin_host.config import make_config
from tocsin_host.dialects import dialect_of
from tocsin_host.install.build import build
from tocsin_host.install.modules import compiled_files
from tocsin_host.rig.remote import RemoteRig
from tocsin_host.sim.panels import example_of

pytestmark = pytest.mark.skipif(
    platform.machine() != "x86_64", reason="mpy-cross has no viper for this processor"
)

RIGS_OWN = ["tocsin.ui.accents"]  # the model of the display uses it, whatever the panel

# The rig imports a firmware's `.py` files while its stand-in for `machine` is in place.
SHIM = """
import os
for name in os.listdir("tocsin_firmware"):
    __import__("tocsin_firmware." + name[:-4])
from tocsin_firmware.boot import Firmware
"""


@pytest.mark.parametrize("runtime", ["micropython"], indirect=True)
@pytest.mark.parametrize("panel", PANELS)
def test_a_build_boots_and_answers(runtime, panel, tmp_path, monkeypatch):
    config = make_config(panel=panel)
    config["board"]["arch"] = "x64"
    build(config, tmp_path)
    for name, data in compiled_files(RIGS_OWN, "x64").items():
        (tmp_path / name).write_bytes(data)
    (tmp_path / "built").mkdir()
    (tmp_path / "built/boot.py").write_text(SHIM)
    [(port, line)] = [it for it in config["ports"].items() if it[1]["protocol"] == "panel"]
    example, decoder = example_of(panel), dialect_of(panel).decoder(line["address"], config)
    for package in (tocsin, tocsin_firmware):  # the unix port takes them from where CPython does
        monkeypatch.setattr(package, "__path__", [str(tmp_path / "lib" / package.__name__)])

    with closing(RemoteRig(tmp_path, firmware="built")) as rig:
        Operator(rig).start()
        rig.send(example.frame, port)
        rig.run(200)
        reply = rig.receive(port)
        assert rig.state()["healthy"]
        assert not rig.violations()

    decoder.feed(example.frame, from_host=True)
    decoder.pause()
    assert reply
    assert reply.endswith(example.reply_end)
    assert not any(it.problem for it in decoder.feed(reply, from_host=False) + decoder.finish())
