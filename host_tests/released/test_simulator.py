"""The commands that run until they are stopped, and the simulator's HTTP calls, in real time."""

import json
import re
import subprocess
import sys
import time
import urllib.error
import urllib.request
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

from released.outside import SAMPLES, tocsin
from tocsin_host.clients import visual16x2
from tocsin_host.clients.port import open_port

pytestmark = pytest.mark.slow

PATIENCE_S = 60
KEYS = ("RESET", "AUX", "PLUS", "MINUS", "LEFT", "RIGHT", "MUTE")
ANY_PORTS = ["--serial", "tcp:0", "--rs485", "tcp:0", "--http", 0, "--no-browser"]

_WEB = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def until(look):
    deadline = time.monotonic() + PATIENCE_S
    while not (seen := look()):
        assert time.monotonic() < deadline, "it never came"
        time.sleep(0.02)
    return seen


class Program:
    def __init__(self, process, log):
        self._process = process
        self._log = log

    def printed(self, pattern):
        def found():
            assert self._process.poll() is None, self._log.read_text("utf-8")
            return re.findall(pattern, self._log.read_text("utf-8"))

        return until(found)

    def url(self, port):
        return "socket://" + self.printed(rf"(?m)^ *{port} .*?(127\.0\.0\.1:\d+)")[0]

    def pages(self):
        self.printed("Ctrl-C")
        return [Page(url) for url in self.printed(r"(?m)^ *http +(http://127\.0\.0\.1:\d+)")]


@contextmanager
def running(folder, *words):
    log = folder / f"{words[0]}.log"
    command = [sys.executable, "-u", "-X", "utf8", "-m", "tocsin_host", *map(str, words)]
    with log.open("wb") as file, subprocess.Popen(command, stdout=file, stderr=file) as process:
        try:
            yield Program(process, log)
        finally:
            process.terminate()
            try:
                process.wait(PATIENCE_S)
            finally:
                process.kill()


class Page:
    def __init__(self, url):
        self._url = url

    def open(self, path, data=None, **headers):
        request = urllib.request.Request(self._url + path, data, headers)
        return _WEB.open(request, timeout=PATIENCE_S)

    def call(self, path, **body):
        with self.open(f"/api/{path}", json.dumps(body).encode() if body else None) as reply:
            return json.load(reply)

    def until(self, field, value=True):
        until(lambda: self.call("state")[field] == value)

    def until_shown(self, text):
        until(lambda: text in "\n".join(self.call("state")["lines"]))


@pytest.fixture
def run(tmp_path):
    with ExitStack() as stack:
        yield lambda *words: stack.enter_context(running(tmp_path, *words))


@pytest.fixture(scope="module")
def simulator(tmp_path_factory):
    """The sample project's VISUAL16X2, shared by tests that do not mind its alarms."""
    project = SAMPLES / "visual16x2/project.toml"
    with running(tmp_path_factory.mktemp("sim"), "sim", project, *ANY_PORTS) as program:
        program.pages()[0].until("relay")  # input 2 is normally closed, and open
        program.pages()[0].until("healthy")
        yield program


@pytest.fixture
def page(simulator):
    return simulator.pages()[0]


def test_the_fields_of_the_state(page):
    page.until_shown("FAULTS STANDING")
    state = page.call("state")
    assert [len(line) for line in state["lines"]] == [len(it) for it in state["codes"]] == [20] * 4
    for name in ("relay", "buzzer", "healthy", "power", "backlight"):
        assert isinstance(state[name], bool)
    assert (state["inputs"], state["levels"]) == ([False] * 16, [1] * 16)
    assert [state["keys"][name] for name in KEYS] == [False] * 7
    assert (state["restarts"], len(state["glyphs"])) == (0, 8)
    assert state.keys() >= {"cursor", "brightness", "signals"}


def test_inputs_keys_and_power(page):
    for key in KEYS:
        assert page.call(f"keys/{key}", down=False)["keys"][key] is False
    assert page.call("keys/MUTE", down=True)["keys"]["MUTE"] is True
    page.until("relay", False)
    page.call("keys/MUTE", down=False)
    assert page.call("inputs/16", closed=True)["inputs"][15] is True
    page.until("relay")
    page.call("inputs/16", closed=False)
    state = page.call("power", on=False)
    assert (state["power"], state["relay"], state["healthy"]) == (False, False, False)
    page.call("power", on=True)
    page.until("healthy")
    page.until("relay")


def test_the_live_feed_has_the_replies_to_what_is_sent(page):
    with page.open("/api/live") as feed:
        assert feed.headers["Content-Type"].startswith("text/event-stream")
        assert "lines" in page.call("send/serial", command="W009")
        page.call("send/rs485", command="read input 0 1")
        wanted = ["event: device", "event: state", "event: traffic", "event: history", "&WOK0417"]
        lines = []
        until(lambda: lines.append(feed.readline()) or all(it in str(lines) for it in wanted))


def test_the_page_and_the_list_of_calls(page):
    with page.open("/") as calls, page.open("/", Accept="text/html") as front:
        assert b"/api/state" in calls.read()
        assert b"<html" in front.read()


@pytest.mark.parametrize(
    ("status", "path", "data", "headers"),
    [
        (400, "/api/inputs/1", b"closed", {}),
        (400, "/api/inputs/1", b'{"open": true}', {}),
        (403, "/api/state", None, {"Host": "other.invalid"}),
        (403, "/api/state", None, {"Origin": "http://other.invalid"}),
        (403, "/api/state", None, {"Sec-Fetch-Site": "cross-site"}),
        (404, "/api/nothing", None, {}),
        (404, "/api/inputs/0", b'{"closed": true}', {}),
        (404, "/api/keys/NONE", b'{"down": true}', {}),
        (404, "/api/send/none", b'{"command": "D"}', {}),
        (404, "/api/signals/none", b'{"value": 1}', {}),
        (405, "/api/power", None, {}),
        (411, "/api/power", b"", {"Transfer-Encoding": "chunked"}),
        (413, "/api/power", b"", {"Content-Length": "100000000"}),
    ],
)
def test_refusals(page, status, path, data, headers):
    with pytest.raises(urllib.error.HTTPError) as refusal:
        page.open(path, data, **headers)
    with refusal.value as reply:
        assert reply.code == status
        assert json.load(reply)["error"]


def test_record_passes_the_traffic_on_and_writes_it_down(simulator, run):
    Path("old.txt").write_text("an earlier one")
    line = ["--baud", 9600, "--parity", "none", "--stop", 1, "--address", 1]
    ends = ["--plc", "tcp:0", "--device", simulator.url("serial")]
    recorder = run("record", *ends, "--panel", "visual16x2", *line, "--force", "--quiet", "old.txt")
    with open_port(recorder.printed(r"socket://\S+\d")[0], 9600, timeout_s=PATIENCE_S) as plc:
        visual16x2.Client(plc).ask(visual16x2.raise_alarm(10))
    until(lambda: "< &WOK0417<CR>" in Path("old.txt").read_text("utf-8"))
    tocsin("replay", "old.txt")


def test_events_follows_the_log(simulator, page, run):
    events = run("events", "--device", simulator.url("rs485"), "--follow")
    events.printed("Power on")
    page.call("send/serial", command="W011")
    events.printed("Alarm 11 on")


def test_a_simulator_of_a_chosen_panel_keeps_its_state(run, runtime):
    choices = ["--board", "pico2", "--panel", "pw20i", "--display", "20x2", "--set", "eeprom=24c32"]
    flags = ["--state", "kept", "--runtime", runtime, "--demo"]
    [page] = run("sim", *choices, *flags, *ANY_PORTS).pages()
    load = page.call("signals/load", value=1.9)["signals"]["load"]
    assert load["min"] < load["value"] == 1.9 < load["max"]
    page.until("relay")
    assert [len(line) for line in page.call("state")["lines"]] == [20, 20]
    assert Path("kept/eeprom.bin").stat().st_size == 4096
    assert json.loads(Path("kept/flash/config.json").read_text())["board"]["name"] == "pico2"


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_simulator_on_a_pseudo_terminal(run):
    program = run("sim", "--serial", "pty", *ANY_PORTS[2:])
    program.pages()
    with open_port(program.printed(r"/dev/[\w/]+")[0], 9600, timeout_s=PATIENCE_S) as port:
        assert visual16x2.Client(port).inputs() == [False] * 16


def test_on_the_line_of_the_demo_a_warm_room_rings_the_panel(run):
    pages = run("line", "--demo", "--state", "kept", "--no-browser").pages()
    signals = {tuple(page.call("state")["signals"]): page for page in pages}
    signals[()].until("relay", False)
    signals["pr1", "pr2"].call("signals/pr2", value=-10)
    signals["pr1", "pr2"].call("signals/pr1", value=30)
    signals[()].until("relay")
    assert len(list(Path("kept").glob("*/eeprom.bin"))) == 3


def test_a_line_of_projects(run):
    for name, address in (("first", 1), ("second", 2)):
        Path(f"{name}.toml").write_text(f"version = 1\n[ports.rs485]\naddress = {address}\n")
    assert len(run("line", "first.toml", "second.toml", "--no-browser").pages()) == 2
