"""What a newcomer meets first: the help, and a port that is not there."""

import pytest

from backup.spares import SAMPLE, tocsin
from tocsin_host.cli import main


def test_the_list_of_commands_cuts_no_summary_short():
    commands = tocsin("--help").output.partition("Commands:")[2]
    assert "restore" in commands
    assert "..." not in commands


@pytest.mark.parametrize("name", main.commands)
def test_each_command_has_its_help(name):
    assert "Options:" in tocsin(name, "--help").output


@pytest.mark.parametrize("command", [("backup", "new.json"), ("restore", SAMPLE)])
def test_no_panel_is_said_to_stand_still_on_a_missing_port(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert tocsin(*command, "--device", tmp_path / "absent").output.startswith("Error: There is no")


def test_mpremote_needs_no_place_on_the_path(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert tocsin("mpremote", "version").output.startswith("mpremote 1.")
    assert tocsin("mpremote", "no-such-command", "-r").exit_code == 1
