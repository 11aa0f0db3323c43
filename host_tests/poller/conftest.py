import json

import pytest

from poller.plant import HEAD, ROUND_MS, Plant
from tocsin_host.program.file import project_files
from tocsin_host.project import load_project


def starter(make, tmp_path):
    def start(text, *instruments, head=HEAD, **options):
        """A running panel with that project, whose instruments have been polled."""
        path = tmp_path / "plant.toml"
        path.write_text(head + text, "utf-8")
        project = load_project(path)
        config = project.config
        rig = make(panel=config["panel"], config=config, **options)
        files = {"config.json": json.dumps(config).encode(), **project_files(project)}
        for name, data in files.items():
            (tmp_path / rig.root / name).write_bytes(data)
        rig.set_pass_us(1000)
        plant = Plant(rig, instruments)
        rig.power(True)
        plant.run(400 + ROUND_MS)
        return plant

    return start


@pytest.fixture
def start(make_virtual_rig, tmp_path):
    return starter(make_virtual_rig, tmp_path)


@pytest.fixture
def start_on_each_runtime(make_rig, tmp_path):
    return starter(make_rig, tmp_path)
