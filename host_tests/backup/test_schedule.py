"""An alarm schedule in a backup: onto a spare, and back into a sheet and a project."""

import json
import random
from pathlib import Path

import pytest

from backup.spares import Place, tocsin
from panels.visual16x2.host import order
from tocsin.storage.layout import PARTS
from tocsin_host.config import part_of
from tocsin_host.program.file import project_files
from tocsin_host.program.simulated import await_project, leave_project
from tocsin_host.project import Project, load_project
from tocsin_host.rig import VirtualRig

SAMPLES = Path(__file__).parents[1] / "samples"
SAMPLE = SAMPLES / "project-v2.toml"
CHOICES = {
    "contact": ["NO", "NC"],
    "relay": [True, False],
    "priority": ["high", "medium", "low", "status"],
    "sequence": ["none", "A", "R", "F3M"],
    "first_out_group": [0, 7],
    "on_delay_ms": [0, 1, 65535, 3_600_000],
    "off_delay_ms": [0, 65536],
    "may_shelve": [True, False],
    "chatter": ["ignore", "report", "shelve"],
    "inhibited_by": [15, "none"],
}


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def back_up(project, *options, act=lambda rig: None):
    """Of a panel that has stored the project at its first start."""
    place = Place(Path("old").resolve(), PARTS[part_of(project.config)][0])
    (place.flash / "config.json").write_text(json.dumps(project.config))
    leave_project(project, place.flash)
    rig = VirtualRig(place.flash, place.eeprom.read_bytes())
    rig.set_pass_us(1000)
    rig.power(True)
    await_project(rig)
    act(rig)
    rig.run(100)
    rig.close()
    place.eeprom.write_bytes(rig.eeprom())
    result = tocsin("backup", "b.json", "--state", place.path, *options)
    assert (result.exit_code, "Warning" in result.output) == (0, False), result.output


def random_project(seed):
    rng = random.Random(seed)
    panel, eeprom, numbers = [
        ("visual16x2", "24c512", range(17, 400)),
        ("visual16x2", "24c256", range(17, 100)),
        ("visual16", "24c256", range(0)),
    ][seed % 3]

    def keys():
        chosen = rng.sample(sorted(CHOICES), rng.randrange(1, 5))
        return [f"{key} = {json.dumps(rng.choice(CHOICES[key]))}" for key in chosen]

    lines = [f'version = 2\npanel = "{panel}"\nboard = "pico-64"\nsettings.eeprom = "{eeprom}"']
    lines += ['texts.idle1 = "-OK-"\nalarms.order = "newest"\n[defaults]', *keys()]
    named = [*rng.sample(range(1, 15), 4), *rng.sample(numbers, min(len(numbers), 6))]
    for number in named:
        lines += [f"[points.{number}]", f'tag = "{rng.choice(["", "=T", "7", "°C,"])}"', *keys()]
    lines.append('[points.16]\nbutton = ["mute", "test"]')
    for number, follows in enumerate(["horn", "common", "lamp", "first out"], 1):
        points = rng.choice(
            ["", f"points = {rng.sample(named, 3)}", 'priority = ["low", "status"]']
        )
        lines.append(f'[outputs.{number}]\nfollows = "{follows}"\n{points}')
    lines += ["[messages]", *(f'{it} = "{rng.choice(["", "+A, B"])}"' for it in named[::2])]
    Path("p.toml").write_text("\n".join(lines), "utf-8")
    return load_project("p.toml")


@pytest.mark.parametrize("seed", range(6))
def test_any_project_reads_back_the_same(seed):
    project = random_project(seed)
    back_up(project, "--project", "b.toml", *(["--csv", "b.csv"] if seed < 4 else []))
    assert load_project("b.toml") == project


def test_a_project_without_a_schedule_reads_back_without_one():
    project = load_project(SAMPLES / "project-v1.toml")
    back_up(project, "--project", "b.toml", "--csv", "b.csv")
    assert load_project("b.toml") == project


def test_a_sheet_alone_has_the_defaults_and_what_was_changed_in_service():
    project = load_project(SAMPLE)
    back_up(project, "--csv", "b.csv", act=lambda rig: order(rig, "s2320000000000000OPS"))
    found = load_project("b.csv", {"board": "pico-64"})
    assert found.messages == project.messages
    assert found.parameters[3:6] == bytes([2, 3, 2])
    for number in (1, 5, 18, 33, 64, 300):
        assert found.schedule.points[number] == project.schedule.points[number]


def test_a_spare_gets_the_schedule_and_its_file(spare):
    project = load_project(SAMPLE)
    back_up(project)
    assert tocsin("restore", "b.json", "--state", spare.path).exit_code == 0
    assert (spare.flash / "schedule.spare").read_bytes() == project.spare
    panel = spare.start()
    assert panel.rig.state()["outputs"][0]  # its normally closed contacts are open
    assert panel.rig.state()["healthy"]

    result = tocsin("restore", "b.json", "--state", "other", "--board", SAMPLES / "board-v2.toml")
    assert "output 1 is the relay" in result.output
    assert 'no output "32"' in result.output

    tocsin("restore", SAMPLES / "backup-v1.json", "--state", spare.path, "--force")
    assert not (spare.flash / "schedule.spare").exists()


def test_a_restored_board_gets_the_file_and_no_project_to_store():
    project = load_project(SAMPLE)
    files = project_files(Project(project.config, spare=project.spare))
    assert files == {"schedule.spare": project.spare}


def test_a_larger_chip_keeps_a_visual16s_own_table(spare):
    Path("p.toml").write_text(
        'version = 2\npanel = "visual16"\nsettings.eeprom = "24c256"\n'
        'points.1 = { tag = "XA-1", contact = "NC" }'
    )
    back_up(load_project("p.toml"))
    assert tocsin("restore", "b.json", "--state", spare.path, "--eeprom", "24c512").exit_code == 0
    assert spare.start().lines()[0].startswith("XA-1")
