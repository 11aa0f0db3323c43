"""What the simulator prints, and how it ends."""

import os
import shutil
import signal
import subprocess
import sys
import threading

import pytest

from sim.harness import ALL_OPEN, HOST, TIMEOUT_S, read_reply
from tocsin_host.sim.background import BACKLOG_WRITES, BackgroundWriter
from tocsin_host.sim.console import FacePrinter

unix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs Unix signals")


def run_printed_command(sim, heading):
    line = sim.wait_for_output(rf"{heading}.*:\n  (.*)")[1]
    env = os.environ | {"no_proxy": HOST}
    return subprocess.check_output(line, shell=True, text=True, env=env, timeout=TIMEOUT_S)


def printed_faces(rows, step_us):
    faces = []
    printer = FacePrinter(faces.append)
    outputs = {"power": True, "relay": False, "buzzer": False, "healthy": True}
    for step, row in enumerate(rows):
        printer.observe({"lines": [row], **outputs}, step * step_us)
    return faces


@pytest.mark.parametrize(("panel", "reply"), [("visual16", "b'D(A"), ("tly", r"b'\x01\x03\x02")])
@pytest.mark.slow
def test_the_shell_leaves_a_dollar_in_the_printed_frame(start, panel, reply):
    sim = start("--panel", panel, "--rs485", "tcp:0")
    assert run_printed_command(sim, "Send a frame").startswith(reply)


def test_the_printed_frame_command_works(shared):
    assert run_printed_command(shared, "Send a frame").strip() == repr(ALL_OPEN)


@pytest.mark.skipif(not shutil.which("curl"), reason="needs curl")
def test_the_printed_curl_command_works(start):
    sim = start()
    run_printed_command(sim, "Close input 1")
    assert sim.state()["inputs"][0]


def test_a_face_is_printed_once_and_only_when_whole():
    assert printed_faces(["A   ", "AB  ", *["ABCD"] * 100], 20_000) == [
        "+----+\n|ABCD|\n+----+  relay off  buzzer off  healthy ON"
    ]


def test_a_display_that_never_rests_is_printed_every_second():
    assert len(printed_faces([f"{count:4}" for count in range(151)], 20_000)) == 3


def test_a_character_that_the_terminal_lacks_is_replaced(start):
    sim = start(PYTHONIOENCODING="cp1252")
    with sim.connect() as client:
        client.sendall(b"%S1(10 k\xf4)****\r")  # the display's omega
        read_reply(client)
    sim.wait_for_output(r"\|10 k\? +\|")


def test_a_reader_that_is_stuck_does_not_hold_up_the_writer():
    stuck, released, drained = threading.Event(), threading.Event(), threading.Event()
    faces = [b"%d" % number for number in range(2 * BACKLOG_WRITES)]
    read = []

    def reader(data):
        stuck.set()
        if not released.wait(TIMEOUT_S):
            released.set()  # the writer is held up: let it go on to the assertions
        read.append(data)
        if len(read) > BACKLOG_WRITES:
            drained.set()

    writer = BackgroundWriter(reader)
    writer.write(b"first")
    assert stuck.wait(TIMEOUT_S)
    for face in faces:
        writer.write(face)
    assert read == []
    released.set()
    assert drained.wait(TIMEOUT_S)
    writer.close()
    assert read == [b"first", *faces[:BACKLOG_WRITES]]


@unix_only
@pytest.mark.parametrize("how", ["Ctrl-C", "SIGTERM"])
@pytest.mark.slow
def test_a_signal_ends_it_and_leaves_nothing_behind(start, runtime, tmp_path, how):
    sim = start("--runtime", runtime, TMPDIR=str(tmp_path))
    listing = subprocess.run(
        ["pgrep", "-P", str(sim.process.pid)], capture_output=True, check=False
    )
    children = [int(pid) for pid in listing.stdout.split()]
    assert len(children) == (runtime == "micropython")

    if how == "Ctrl-C":  # a terminal signals the whole process group
        os.killpg(sim.process.pid, signal.SIGINT)
    else:
        sim.process.terminate()

    assert sim.process.wait(TIMEOUT_S) == 0
    assert "Traceback" not in sim.output()
    assert not list(tmp_path.iterdir())
    for pid in children:
        with pytest.raises(ProcessLookupError):
            os.kill(pid, 0)
