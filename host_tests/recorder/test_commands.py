"""`tocsin events` and `tocsin clock`, on a rig that stands in for the serial port."""

import csv
import os
import socket
import sys
from datetime import datetime

import pytest
import serial
from click.testing import CliRunner

from modbus.master import Master
from panels.bench import Operator
from recorder.reader import SETTING, alarm, boot, logged, slot_address
from storage.images import patched, sample
from tocsin_host.cli import main
from tocsin_host.commands import events as command
from tocsin_host.lines.events import Event, describe


class RigPort(serial.SerialBase):
    is_open = True
    _heard = b""

    def write(self, data):
        powered = self.rig.state()["power"]
        self._heard = Master(self.rig).exchange(data, 100) if powered else b""

    def read(self, count):
        return self._heard[:count]

    def _nothing(self, *_):
        pass

    open = close = reset_input_buffer = reset_output_buffer = _reconfigure_port = _nothing


def tocsin(*arguments):
    result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    return result.exit_code, [" ".join(line.split()) for line in result.output.splitlines()]


@pytest.fixture
def wired(start_virtual, monkeypatch):
    """Starts a panel, which every `--device` then reaches."""

    def start(*arguments, **options):
        reader = start_virtual(*arguments, **options)
        port = RigPort(baudrate=115200)
        port.rig, port.is_open, port._port = reader.rig, True, "COM3"
        monkeypatch.setattr(serial, "serial_for_url", lambda *_, **__: port)
        return reader

    return start


def test_the_log_is_printed_and_exported(wired, tmp_path):
    wired(eeprom=patched(sample("eeprom-events-v1.hex"), slot_address(5), b"junk"))
    assert tocsin("events", "--device", "COM3", "--csv", tmp_path / "log.csv") == (
        0,
        [
            "Event Boot Since boot Time What",
            "1 1 0d 00:00:00.000 2031-05-04 23:59:30.250 Power on",
            "2 1 0d 00:01:01.234 2031-05-05 00:00:31.484 Alarm 7 on",
            "3 1 By the clock, this boot began at 2031-05-04 23:59:30.250",
            "4 1 0d 00:01:10.000 2031-05-05 00:00:40.250 Clock set by a master",
            "5 Damaged in the EEPROM",
            "6 2 0d 00:00:00.000 Restart by the watchdog",
            "7 3 0d 00:00:00.000 Power on",
        ],
    )
    with (tmp_path / "log.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["sequence"] for row in rows] == list("1234567")
    assert rows[1] == {
        "sequence": "2",
        "boot": "1",
        "seconds_since_boot": "61.234",
        "time": "2031-05-05 00:00:31.484",
        "kind": "alarm_on",
        "number": "7",
        "description": "Alarm 7 on",
    }


def test_reading_goes_round_the_end_of_the_registers(wired):
    wired({"eeprom": "24c32"}, eeprom=logged(2070, alarm, size=4096))
    _, lines = tocsin("events", "--device", "COM3")
    assert [int(line.split()[0]) for line in lines[1:]] == list(range(2007, 2072))


def test_events_that_are_overwritten_during_the_reading_are_counted(wired, monkeypatch):
    rig = wired({"eeprom": "24c32"}, eeprom=logged(100, alarm, size=4096)).rig
    whole = tocsin("events", "--device", "COM3")[1][1:]
    log_state = command.PanelClient.log_state

    def busy(client):
        state = log_state(client)
        for number in (4, 5):
            Operator(rig).close(number)
        rig.run(300)
        return state

    monkeypatch.setattr(command.PanelClient, "log_state", busy)
    code, (_, *rows, warning) = tocsin("events", "--device", "COM3")
    lost = len(whole) - len(rows)
    assert (code, rows) == (0, whole[lost:])
    assert warning.startswith(f"Warning: {lost} of {len(whole)} events are missing.")


def test_an_export_replaces_only_an_earlier_one_unasked(wired, tmp_path):
    wired()
    path = tmp_path / "messages.csv"
    path.write_text("number,line1\n1,PUMP\n")
    export = ("events", "--device", "COM3", "--csv", path)
    code, lines = tocsin(*export)
    assert (code, path.read_text()) == (1, "number,line1\n1,PUMP\n")
    assert "--force" in lines[-1]
    assert tocsin(*export, "--force")[0] == 0
    first = path.read_text()
    path.write_text(first + "stale\n")
    assert (tocsin(*export)[0], path.read_text()) == (0, first)


def test_following_outlasts_a_power_cut(wired, monkeypatch):
    rig = wired().rig

    def interrupt():
        raise KeyboardInterrupt

    plot = [lambda: Operator(rig).close(4), lambda: rig.power(False), lambda: boot(rig), interrupt]
    monkeypatch.setattr(command, "sleep", lambda _: plot.pop(0)())
    code, lines = tocsin("events", "--device", "COM3", "--follow")
    endings = ["What", "Power on", "Alarm 4 on", "Waiting for it.", "Power on"]
    assert code == 0
    assert all(map(str.endswith, lines, endings))
    assert len(lines) >= len(endings)


def test_an_event_keeps_its_time_when_the_clock_is_changed(wired):
    reader = wired()
    assert tocsin("clock", "--device", "COM3")[1] == ["The clock is not set. Use --set now."]
    for hour in ("02", "03"):
        time = f"2031-03-30 {hour}:00:00"
        assert tocsin("clock", "--device", "COM3", "--set", time) == (0, [time])
        Operator(reader.rig).close(int(hour))
    lines = [line for line in tocsin("events", "--device", "COM3")[1] if "Alarm" in line]
    assert [line.split()[5][:8] for line in lines] == ["02:00:00", "03:00:00"]
    before = datetime.now().replace(microsecond=0)
    tocsin("clock", "--device", "COM3", "--set", "now")
    assert before <= reader.clock()


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["events", "--address", 9], "No answer from address 9 on COM3"),
        (["events", "--csv", "no/such/folder.csv"], "--csv: cannot write"),
        (["clock", "--set", "noon"], "'noon' is no time"),
        (["clock", "--set", "1999-01-01"], "years 2000 to 2099"),
        (["clock", "--set", "now"], "`access` setting does not allow it"),
    ],
)
def test_mistakes(wired, arguments, complaint):
    wired({"rs485.access": "read"})
    code, lines = tocsin(*arguments, "--device", "COM3")
    assert code == 1
    assert complaint in lines[-1]


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_port_that_is_missing_busy_or_not_listening(tmp_path):
    assert "There is no port" in tocsin("events", "--device", tmp_path / "ttyUSB9")[1][0]
    assert "socket://127.0.0.1:4002" in tocsin("events", "--device", "tcp:4002")[1][0]
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = f"socket://127.0.0.1:{closed.getsockname()[1]}"
        assert "Nothing listens" in tocsin("events", "--device", url)[1][0]
    ends = os.openpty()
    with serial.Serial(os.ttyname(ends[1]), exclusive=True) as taken:
        assert "is busy" in tocsin("events", "--device", taken.port)[1][0]
    for end in ends:
        os.close(end)


def test_no_cell_runs_as_a_formula():
    assert [command.inert(cell) for cell in ("=1+1", "@A1", "-2", "Alarm", 7)] == [
        *("'=1+1", "'@A1", "'-2", "Alarm", 7)
    ]


def test_a_setting_is_named_for_its_panel_and_a_later_kind_is_shown():
    assert describe(Event(1, SETTING, 103), "qtp03") == "Setting changed: message 3"
    assert describe(Event(1, SETTING, 103), "visual16") == "Setting changed: text of message 103"
    assert describe(Event(1, 8, 3)) == "Input 3 chatters"
    assert describe(Event(1, 8, 300)) == "Point 300 chatters"
    assert describe(Event(1, 30, 5)) == "Event of kind 30, number 5"
