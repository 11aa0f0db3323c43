"""`tocsin apply`, with rigs in place of serial ports, and once against the real simulator."""

import random

import pytest
import serial
from click.testing import CliRunner

from modbus.master import Master
from panels.visual16x2.host import ask
from program import plant
from sim.conftest import start  # noqa: F401  a fixture
from tocsin_host.cli import main
from tocsin_host.panels.visual16 import client as visual16

BOTH = ("--device", "serial", "--modbus", "rs485")


class RigPort(serial.SerialBase):
    """Waits in the rig's time. `spoil` may change what is written."""

    def __init__(self, rig, name, spoil, *arguments, **options):
        super().__init__(None, *arguments, **options)
        self.rig, self._port, self.spoil = rig, name, spoil
        self.heard = b""
        self.is_open = True

    def _reconfigure_port(self):
        pass

    def open(self):
        self.is_open = True

    def close(self):
        self.is_open = False

    def write(self, data):
        self.rig.run(3)
        self.rig.send(self.spoil(bytes(data)), self.port)
        return len(data)

    @property
    def in_waiting(self):
        self.heard += self.rig.receive(self.port)
        return len(self.heard)

    def read(self, size=1):
        for _ in range(60):
            if self.in_waiting >= size:
                break
            self.rig.run(5)
        data, self.heard = self.heard[:size], self.heard[size:]
        return data

    def reset_input_buffer(self):
        self.read(self.in_waiting)

    def flush(self):
        pass

    reset_output_buffer = flush


@pytest.fixture
def apply(monkeypatch, tmp_path):
    """Runs the command. Its result also has `opened`, the ports, and `sent`, their bytes."""

    def run(rig, panel, *options, text=None, spoil=lambda data: data):
        opened, sent = [], []

        def record(data):
            sent.append(data)
            return spoil(data)

        def open_port(name, *arguments, **settings):
            opened.append(RigPort(rig, name, record, *arguments, **settings))
            return opened[-1]

        monkeypatch.setattr(serial, "serial_for_url", open_port)
        monkeypatch.setattr(visual16, "sleep", lambda seconds: rig.run(1000 * seconds))
        path = plant.write(tmp_path, panel, text)
        result = CliRunner().invoke(main, ["apply", str(path), *options], catch_exceptions=False)
        result.opened, result.sent = opened, sent
        return result

    return run


def running(make, panel, **settings):
    rig = make(panel=panel, settings={"rs485.access": "configure"} | settings)
    rig.power(True)
    rig.run(400)
    return rig


@pytest.mark.parametrize("panel", ["visual16x2", "visual16", "qtp03"])
def test_all_is_stored_and_read_back(make_rig, apply, panel):
    rig = running(make_rig, panel)
    result = apply(rig, panel, *BOTH)
    assert result.exit_code == 0, result.output
    assert "Not verified" not in result.output
    assert "Needs" not in result.output
    plant.check(rig, panel)


@pytest.mark.parametrize("panel", ["visual16x2", "visual16", "qtp03"])
def test_a_second_time_changes_nothing(make_virtual_rig, apply, panel):
    rig = running(make_virtual_rig, panel)
    apply(rig, panel, *BOTH)
    rig.run(2000)
    before = rig.page_writes()
    assert apply(rig, panel, *BOTH).exit_code == 0
    rig.run(500)
    assert rig.page_writes() == before


@pytest.mark.parametrize("panel", ["visual16x2", "visual16"])
def test_without_modbus_it_says_what_is_left(make_virtual_rig, apply, panel):
    rig = running(make_virtual_rig, panel)
    result = apply(rig, panel, "--device", "serial")
    assert result.exit_code == 0, result.output
    unverified, not_sent = result.output.split("Not verified")[1].split("Not sent")
    assert "message 1, line 1" in unverified
    assert "input 3" in not_sent
    assert "`tocsin flash` can set: rs485.access=configure." in not_sent
    plant.check(rig, panel, handling=False)


def test_modbus_alone_serves_too(make_virtual_rig, apply):
    rig = running(make_virtual_rig, "visual16x2")
    assert apply(rig, "visual16x2", "--modbus", "rs485").exit_code == 0
    plant.check(rig)


@pytest.mark.parametrize("panel", ["visual16x2", "visual16", "qtp03"])
def test_a_lossy_line_costs_only_time(make_virtual_rig, apply, panel):
    chance = random.Random(1)
    count = 0

    def lose_a_byte(data):
        nonlocal count
        count += len(data) > 20
        if len(data) > 20 and count % 3 == 1:
            at = chance.randrange(len(data))
            return data[:at] + data[at + 1 :]
        return data

    rig = running(make_virtual_rig, panel)
    result = apply(rig, panel, *BOTH, spoil=lose_a_byte)
    assert result.exit_code == 0, result.output
    plant.check(rig, panel)


def test_a_text_that_never_arrives_whole_is_an_error(make_virtual_rig, apply):
    rig = running(make_virtual_rig, "visual16")
    result = apply(rig, "visual16", *BOTH, spoil=lambda data: data.replace(b"FEED", b"FEET"))
    assert result.exit_code == 1
    assert "Still wrong after several tries: message 1, line 1." in result.output


@pytest.mark.parametrize("panel", ["visual16x2", "visual16", "qtp03"])
def test_a_silent_device_is_an_error(make_virtual_rig, apply, panel):
    result = apply(make_virtual_rig(panel=panel), panel, "--device", "serial")
    assert result.exit_code == 1
    assert "No answer" in result.output


def test_a_visual16_that_dies_midway_is_an_error(make_virtual_rig, apply):
    rig = running(make_virtual_rig, "visual16")

    def die(data):
        if b"FEED" in data:
            rig.power(False)
        return data

    result = apply(rig, "visual16", "--device", "serial", spoil=die)
    assert result.exit_code == 1
    assert "part of the project" in result.output


def test_a_visual16_s_line_cannot_confirm_what_a_short_power_cut_loses(make_virtual_rig, apply):
    rig = running(make_virtual_rig, "visual16")

    def cut(data):
        if b"FEED" not in data:
            return data
        plant.restart(rig)
        return b""

    result = apply(rig, "visual16", "--device", "serial", spoil=cut)
    assert plant.message(Master(rig), 1)[0] != "FEED PUMP"
    assert "this line cannot confirm" in result.stderr
    assert "repeat the command with --modbus" in result.stderr
    assert "cannot confirm" not in apply(rig, "visual16", *BOTH).output
    plant.check(rig, "visual16")


@pytest.mark.parametrize(
    ("at", "state"), [(b"$D", "Nothing was stored"), (b"FEED", "part of the project. Repeat")]
)
def test_ctrl_c_says_how_the_panel_is_left(make_virtual_rig, apply, at, state):
    def interrupt(data):
        if at in data:
            raise KeyboardInterrupt
        return data

    rig = running(make_virtual_rig, "visual16")
    result = apply(rig, "visual16", "--device", "serial", spoil=interrupt)
    assert result.exit_code == 1
    assert "Interrupted" in result.stderr
    assert state in result.stderr


def test_any_message_goes_over_the_panel_s_own_line_in_any_mode(make_virtual_rig, apply):
    rig = running(make_virtual_rig, "visual16x2")
    text = 'version = 1\n[settings]\nmode = "onoff"\n[messages]\n0 = "NEAR"\n511 = "FAR"\n'
    result = apply(rig, "visual16x2", "--device", "serial", text=text)
    assert result.exit_code == 0, result.output
    assert [plant.message(Master(rig), number)[0] for number in (0, 511)] == ["NEAR", "FAR"]


def test_a_port_that_may_not_configure_is_named(make_virtual_rig, apply):
    rig = running(make_virtual_rig, "visual16x2", **{"rs485.access": "operate"})
    result = apply(rig, "visual16x2", *BOTH)
    assert result.exit_code == 1
    assert "Not stored: the sequence and delays of input 3." in result.output
    assert "`access`" in result.output


@pytest.mark.parametrize("options", [BOTH, BOTH[:2]])
def test_it_warns_before_alarms_are_cleared(make_virtual_rig, apply, options):
    rig = running(make_virtual_rig, "visual16x2")
    assert ask(rig, "W005") == "WOK"
    text = 'version = 1\n[settings]\nmode = "bcd"\n[messages]\n150 = ["FAR"]\n'
    result = apply(rig, "visual16x2", *options, text=text)
    assert result.output.index("Warning") < result.output.index("Sending")
    assert plant.message(Master(rig), 150)[0] == "FAR"
    assert "Warning" not in apply(rig, "visual16x2", *options, text=text).output


def test_a_terminal_with_too_few_messages_gets_none(make_virtual_rig, apply):
    rig = running(make_virtual_rig, "qtp03", last_message=19)
    result = apply(rig, "qtp03", "--device", "serial")
    assert "last is 19" in result.output
    assert not any(b"!C" in data for data in result.sent)


def test_the_line_is_the_projects_unless_overridden(make_virtual_rig, apply):
    rig = running(make_virtual_rig, "visual16x2", **{"serial.address": 7})
    text = 'version = 1\n[ports.serial]\nbaud = 4800\naddress = 7\n[messages]\n1 = ["A"]\n'
    result = apply(rig, "visual16x2", "--device", "serial", "--stop", "2", text=text)
    assert result.exit_code == 0, result.output
    assert (result.opened[0].baudrate, result.opened[0].stopbits) == (4800, 2)
    assert all(data.startswith(b"%007") for data in result.sent)


def test_a_dry_run_and_an_invalid_project_open_no_port(apply):
    result = apply(None, "visual16", "--device", "serial", "--dry-run")
    assert "$T011(FEED PUMP       )" in result.output
    assert (result.exit_code, result.opened) == (0, [])
    result = apply(None, "visual16", *BOTH, text='version = 1\n[messages]\n999 = ["A"]\n')
    assert (result.exit_code, result.opened) == (1, [])


@pytest.mark.slow
def test_the_simulator_starts_with_a_project_and_takes_another(start, tmp_path):  # noqa: F811
    simulator = start(plant.write(tmp_path), "--rs485", "tcp:0")
    simulator.wait_for_text("(ALL IS WELL)")
    path = plant.write(tmp_path, text='version = 1\n[texts]\nidle1 = "BAKERY"\n')
    urls = [f"socket://127.0.0.1:{simulator.tcp_port(name)}" for name in ("serial", "rs485")]
    result = CliRunner().invoke(
        main, ["apply", str(path), "--device", urls[0], "--modbus", urls[1]]
    )
    assert "read back and right: 1." in result.output
    simulator.wait_for_text("BAKERY")
