"""The firmware applies the file that `build`, `flash` and `sim` leave on the board."""

import random
from binascii import crc32
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner

from emulator.booting import boot, until
from modbus.master import Master
from panels.visual16x2.host import ask
from program import plant
from tocsin_host.cli import main
from tocsin_host.errors import UserError
from tocsin_host.install.build import build
from tocsin_host.program.simulated import await_project, leave_project

SAMPLE = (Path(__file__).parents[1] / "samples/project-file-v1.txt").read_text("ascii").encode()
CONFIG_FAULT = 0x40


def file_of(rig):
    return Path(rig.root, "project.txt")


def start(rig, project):
    leave_project(project, Path(rig.root))
    rig.power(True)
    return rig


def finish(rig, ms=5000):
    for _ in range(ms // 50):
        rig.run(50)
        if not file_of(rig).exists():
            return
    raise AssertionError("the file is still there")


@pytest.mark.parametrize("panel", ["visual16x2", "visual16", "qtp03"])
def test_all_is_in_the_eeprom_when_the_file_goes(make_rig, tmp_path, panel):
    rig = start(make_rig(panel=panel), plant.project(tmp_path, panel))
    finish(rig)
    assert rig.state()["healthy"]
    assert rig.receive() == rig.receive("rs485") == b""
    plant.check(rig, panel)


@pytest.mark.parametrize(
    "settings",
    [{"serial.protocol": "off", "rs485.access": "read"}, {"serial.address": 7}, {"eeprom": "none"}],
)
def test_the_ports_and_the_kind_of_memory_do_not_matter(make_virtual_rig, tmp_path, settings):
    rig = start(make_virtual_rig(settings=settings), plant.project(tmp_path))
    finish(rig)
    plant.check(rig)


def test_the_sample_of_version_1_is_applied(make_rig):
    rig = make_rig()
    file_of(rig).write_bytes(SAMPLE)
    rig.power(True)
    finish(rig)
    master = Master(rig)
    assert plant.message(master, 1)[0] == "FEED PUMP"
    assert master.read_holding_registers(plant.OPTIONS + 16, 5) == [4, 0, 0, 0, 2000]


def test_inputs_and_ports_are_served_meanwhile(make_rig, tmp_path):
    many = {number: (b"A", b"B", b"C", b"%d" % number) for number in range(40)}
    rig = start(make_rig(), replace(plant.project(tmp_path), messages=many))
    rig.run(600)
    rig.set_input(5, True)
    rig.run(25)
    assert rig.state()["relay"]
    assert ask(rig, "A01") == "005"
    assert file_of(rig).exists()
    finish(rig, 10_000)
    assert plant.message(Master(rig), 39) == ["A", "B", "C", "39"]


@pytest.mark.parametrize("panel", ["visual16x2", "visual16", "qtp03"])
def test_power_cuts_only_make_it_start_again(make_virtual_rig, tmp_path, panel):
    project = plant.project(tmp_path, panel)
    whole = start(make_virtual_rig(panel=panel), project)
    finish(whole)
    chance = random.Random(6)
    for first in chance.sample(range(1, whole.eeprom_events()), 3):
        rig = start(make_virtual_rig(panel=panel), project)
        for events in (first, chance.randrange(1, 200)):
            rig.cut_power_after(events, seed=first)
            while rig.state()["power"] and file_of(rig).exists():
                rig.run(50)
            rig.cut_power_after(None)
            rig.power(True)
        finish(rig)
        plant.check(rig, panel)


@pytest.mark.parametrize("panel", ["visual16x2", "visual16"])
@pytest.mark.parametrize("lost_at_ms", [0, 250])
def test_it_waits_for_a_lost_eeprom(make_rig, tmp_path, panel, lost_at_ms):
    rig = start(make_rig(panel=panel, strict=False), plant.project(tmp_path, panel))
    rig.run(lost_at_ms)
    rig.plug("eeprom", False)
    rig.run(600)
    assert file_of(rig).exists()
    rig.plug("eeprom", True)
    finish(rig)
    plant.check(rig, panel)


def test_foreign_data_is_left_alone(make_virtual_rig, tmp_path):
    other = start(make_virtual_rig(panel="qtp03"), plant.project(tmp_path, "qtp03"))
    finish(other)
    rig = start(make_virtual_rig(eeprom=other.eeprom()), plant.project(tmp_path))
    with pytest.raises(UserError, match="another panel's data"):
        await_project(rig)
    assert file_of(rig).exists()
    assert rig.eeprom() == other.eeprom()


def resealed(data):
    body = data[: data.rindex(b"end ")]
    return body + b"end %08x\n" % crc32(body)


DAMAGE = {
    "empty": b"",
    "cut short": SAMPLE[:-13],
    "a wrong digit in the last step": SAMPLE[:-20] + b"f" + SAMPLE[-19:],
    "a tail": SAMPLE + b"\xff",
    "no lines": b"\xff" * 5000,
    "a later version": resealed(SAMPLE.replace(b"project 1", b"project 2")),
    "another panel": resealed(SAMPLE.replace(b"visual16x2", b"visual16")),
    "a refused step": resealed(SAMPLE.replace(b"panel 25", b"panel 2525", 1).replace(b"73", b"7a")),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_bad_file_is_a_fault_and_is_not_applied(make_rig, damage):
    rig = make_rig()
    file_of(rig).write_bytes(DAMAGE[damage])
    rig.power(True)
    rig.run(400)
    master = Master(rig)
    assert master.read_input_registers(plant.FAULTS) == [CONFIG_FAULT]
    assert plant.message(master, 1)[0] == "ALLARME 001"
    assert file_of(rig).exists()


def test_a_text_that_a_visual16_cannot_spell_goes_by_modbus(make_virtual_rig, tmp_path):
    texts = (b"5 $", b"1) STOP", b"OK", b"")
    project = replace(plant.project(tmp_path, "visual16"), messages={2: texts})
    rig = start(make_virtual_rig(panel="visual16"), project)
    finish(rig)
    assert plant.message(Master(rig), 2) == ["5 $", "1) STOP", "OK", ""]


def test_build_adds_the_file_and_removes_it_again(tmp_path, monkeypatch):
    monkeypatch.setattr("tocsin_host.install.build.firmware_files", lambda config: {})  # saves time
    out = tmp_path / "out"
    command = ["build", "--out", str(out)]
    result = CliRunner().invoke(
        main, [*command, str(plant.write(tmp_path, "visual16")), "--display", "20x4"]
    )
    assert "visual16 (20x4)" in result.output
    assert (out / "project.txt").read_text().startswith("tocsin-project 1 visual16\n")
    assert CliRunner().invoke(main, command).exit_code == 0
    assert not (out / "project.txt").exists()


def test_a_built_project_on_the_emulated_pico(uf2, tmp_path):
    from tocsin_host.emulator import EmulatedRig

    project = plant.project(tmp_path, text='version = 1\n[messages]\n1 = ["FEED PUMP"]\n')
    build(project.config, tmp_path / "out", project)
    rig = EmulatedRig(tmp_path / "out")
    try:
        until(boot(rig), lambda: b"FEED PUMP" in rig.eeprom())
        assert rig.state()["healthy"]
    finally:
        rig.close()
