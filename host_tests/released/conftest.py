from pathlib import Path

import pytest
import serial

from released import protocol_rig
from released.outside import Bench


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def make_bench(make_rig, monkeypatch):
    """Makes an unpowered panel, to which `rig://` leads from then on.

    `files` are copied to the board. The other keywords are those of `make_rig`.
    """
    monkeypatch.setattr(serial, "protocol_handler_packages", ["released", "serial.urlhandler"])

    def make(panel="visual16x2", files=(), **options):
        rig = make_rig(panel=panel, **options)
        for file in files:
            Path(rig.root, file.name).write_bytes(file.read_bytes())
        monkeypatch.setattr(protocol_rig.Serial, "rig", rig)
        return Bench(rig, panel)

    return make
