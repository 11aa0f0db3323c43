import re
import signal
import subprocess
import sys

import pytest

from tocsin_host.dialects import dialect_of
from tocsin_host.lines.port import open_port
from tocsin_host.transcripts.writer import Writer


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_a_recording_survives_ctrl_c_and_replays(tocsin, panel_at, tmp_path):
    url, _ = panel_at("visual16x2")
    path = tmp_path / "old.txt"
    command = [sys.executable, "-m", "tocsin_host", "record", "--plc", "tcp:0", "--device", url]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*command, path], **pipes) as recorder:
        try:
            listening = re.search(r"socket://\S+", recorder.stderr.readline())[0]
            with open_port(listening, 9600, timeout_s=10) as plc:
                plc.write(b"\x00\xff\r%D0268\r%W007****\r")
                assert plc.read_until(b"\r") == b"&WOK0417\r"
            with open_port(listening, 9600, timeout_s=10) as plc:  # it has reconnected
                plc.write(b"%A01****\r%S1 HALF")
                assert plc.read(4) == b"&007"
            assert any("&007" in line for line in recorder.stdout)
            assert "&007" in path.read_text()  # while it still runs
            recorder.send_signal(signal.SIGINT)
            assert recorder.wait(10) == 0
        finally:
            recorder.kill()
    assert "ignored: BCC is 0269, got 0268" in path.read_text()
    assert "> %S1 HALF" in path.read_text()
    assert tocsin("replay", path, "--max-wait", 50).exit_code == 0


def test_an_earlier_recording_is_kept(tocsin, tmp_path):
    path = tmp_path / "old.txt"
    path.write_text("precious")
    result = tocsin("record", "--plc", "tcp:0", "--device", "loop://", path)
    assert "--force" in result.output
    assert path.read_text() == "precious"


def test_pauses_and_delays_are_written_down():
    writer = Writer("qtp03", dialect_of("qtp03").line)
    traffic = [(b" A #1 \x1b", True, 0), (b"V", True, 1), (b"2", False, 4), (b".01", False, 5)]
    lines = [line for chunk in [*traffic, (b"\x07", True, 505)] for line in writer.feed(*chunk)]
    assert [" ".join(line.split()) for line in lines] == [
        '> <SP>A <23>1<SP> # draw " A #1"',
        "> <ESC>V # read the version",
        "< 2.0 # version 2.0, after 3.0 ms",
        "< 1 # key code 49",
        "wait 500",
        "> <07> # beep",
    ]


@pytest.mark.parametrize("noise", [b"", b"\x55\x10\x00\x00\x00\x00\xf0"])
def test_a_modbus_request_of_unknown_length_stands_before_its_reply(noise):
    writer = Writer("modbus", dialect_of("modbus").line)
    lines = writer.feed(noise + bytes.fromhex("01 08 0000 0000 E00B"), True, 0)
    lines += writer.feed(bytes.fromhex("01 88 01 87C0"), False, 5)
    assert [line[0] for line in lines] == [">", "<"]
