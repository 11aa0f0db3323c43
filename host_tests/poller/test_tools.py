"""The host's tools with a panel that polls."""

import json
import shlex
from contextlib import closing

import pytest

from backup.spares import tocsin
from poller.plant import sealed
from program.test_apply import apply  # noqa: F401  a fixture
from tocsin_host.backup.state import open_state
from tocsin_host.dialects.polled import PolledDecoder
from tocsin_host.project import load_project
from tocsin_host.rig import VirtualRig
from tocsin_host.sim.shared_line import EXAMPLE

PROJECT = EXAMPLE / "panel.toml"  # watches a TLY at 1 and a PW20i at 31, with alarms 17 to 22


@pytest.fixture(scope="module")
def config():
    return load_project(PROJECT).config


def test_restore_names_the_project_and_its_advice_builds_the_same_panel(config, tmp_path):
    with open_state(tmp_path / "old", config):
        assert config["instruments"]
    assert tocsin("backup", tmp_path / "b.json", "--state", tmp_path / "old").exit_code == 0
    result = tocsin("restore", tmp_path / "b.json", "--state", tmp_path / "new")
    assert result.exit_code == 0, result.output

    first, *options = shlex.split(result.output.splitlines()[1])[4:]
    assert first == "PROJECT"
    assert tocsin("build", PROJECT, *options, "--out", tmp_path / "built").exit_code == 0
    places = ("old/flash", "new/flash", "built")
    configs = [json.loads((tmp_path / it / "config.json").read_text()) for it in places]
    assert configs == [config] * 3


def test_apply_sends_the_instruments_messages_without_modbus(config, tmp_path, apply):  # noqa: F811
    (tmp_path / "config.json").write_text(json.dumps(config))
    with closing(VirtualRig(tmp_path)) as rig:
        rig.power(True)
        rig.run(400)
        result = apply(rig, "visual16x2", "--device", "serial", text=PROJECT.read_text("utf-8"))
    assert result.exit_code == 0, result.output
    assert any(frame.startswith(b"%T0221") for frame in result.sent)
    assert "--modbus, since" not in result.output
    assert result.output.endswith("the instruments.\n")


@pytest.mark.parametrize("size", [1, 3, 100])
def test_each_instrument_on_the_line_is_decoded_in_its_own_protocol(config, size):
    traffic = [
        (False, b";S30;" + sealed(bytes.fromhex("01 03 0200 0001"))),
        (True, sealed(bytes.fromhex("01 03 02 002d"))),
        (False, b";S31;\x11MSV?;"),
        (True, b" 0250000,31,008\r\n"),
    ]
    decoder = PolledDecoder(config)
    frames = []
    for inbound, data in traffic:
        for at in range(0, len(data), size):
            frames += decoder.feed(data[at : at + size], inbound)
    assert [(it.from_host, it.meaning, it.problem) for it in frames + decoder.finish()] == [
        (False, "select cell 30", ""),
        (False, "address 1: read Pr1", ""),
        (True, "Pr1 = 4.5", ""),
        (False, "select cell 31", ""),
        (False, "read the measured value", ""),
        (True, "250000, address 31, standstill", ""),
    ]
    assert b"".join(it.data for it in frames) == b"".join(data for _, data in traffic)


def test_another_makers_register_is_not_named_by_the_panels_map():
    decoder = PolledDecoder({"instruments": [{"type": "modbus", "address": 1}]})
    [frame] = decoder.feed(sealed(bytes.fromhex("01 03 0001 0001")), False)
    assert frame.meaning == "address 1: read holding register 1"
