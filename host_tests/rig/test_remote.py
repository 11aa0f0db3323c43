"""The MicroPython process behind a `RemoteRig`."""

import sys

import pytest

from tocsin_host.config import make_config
from tocsin_host.rig.remote import Interpreter, MicroPythonError, find_micropython, open_rig

on_micropython = pytest.mark.parametrize("runtime", ["micropython"], indirect=True)


def test_a_missing_command_names_the_extra(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python"))
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(MicroPythonError, match=r"tocsin\[micropython\]"):
        find_micropython()


def test_bytes_and_errors_cross_unchanged(runtime, tmp_path):
    image = bytes(range(256)) * 256
    rig = open_rig(tmp_path, runtime, eeprom=image, config=make_config("pico"))
    with pytest.raises(ValueError, match="1 to 16"):
        rig.set_input(17, True)
    assert rig.eeprom() == image
    rig.close()


@on_micropython
def test_a_traceback_comes_along(boot):
    with pytest.raises(KeyError) as caught:
        boot("{}['absent']")
    assert "boot.py" in caught.value.__notes__[0]


@on_micropython
def test_the_process_ends_by_itself_when_its_input_closes(runtime):
    interpreter = Interpreter()
    interpreter.close()
    assert interpreter._process.returncode == 0


@on_micropython
def test_a_process_that_dies_is_reported(boot):
    with pytest.raises(MicroPythonError, match="ended"):
        boot("raise SystemExit")
