import json
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from sim.harness import ALL_OPEN, framed, wait_until

CLOSED = '{"closed": true}'


def test_the_state_describes_the_panel(shared):
    state = shared.state()
    assert [len(row) for row in state["lines"]] == [16, 16]
    assert state["inputs"] == [False] * 16
    assert (state["power"], state["healthy"], state["relay"]) == (True, True, False)


def test_the_root_lists_the_calls(shared):
    status, text = shared.request("GET", "/")
    assert status == 200
    assert "POST /api/inputs/N" in text


@pytest.mark.parametrize(
    ("method", "path", "body", "status", "message"),
    [
        ("POST", "/api/inputs/0", CLOSED, 404, "1 to 16"),
        ("POST", "/api/inputs/17", CLOSED, 404, "1 to 16"),
        ("POST", "/api/keys/ENTER", '{"down": true}', 404, "RESET, AUX"),
        ("POST", "/api/signals/pr1", '{"value": 4.5}', 404, "no signals"),
        ("GET", "/api/nothing", None, 404, "lists the calls"),
        ("GET", "/api/power", None, 405, "POST"),
        ("DELETE", "/api/state", None, 405, "GET"),
        ("POST", "/api/inputs/1", None, 400, "not JSON"),
        ("POST", "/api/inputs/1", "{closed: true}", 400, "not JSON"),
        ("POST", "/api/inputs/1", b"\xff\xfe\xff", 400, "not JSON"),
        pytest.param("POST", "/api/inputs/1", "[" * 4000, 400, "not JSON", id="deep"),
        ("POST", "/api/inputs/1", "[true]", 400, '"closed"'),
        ("POST", "/api/inputs/1", '{"closed": 1}', 400, '"closed"'),
        ("POST", "/api/power", '{"on": "false"}', 400, '"on"'),
        ("POST", "/api/power", '{"on": false, "for": 2}', 400, '"on"'),
        pytest.param("POST", "/api/inputs/1", [CLOSED.encode()], 411, "Length", id="chunked"),
        pytest.param("POST", "/api/inputs/1", " " * 3_000_000, 413, "4096", id="huge"),
    ],
)
def test_a_bad_request_is_explained_and_does_nothing(shared, method, path, body, status, message):
    got, text = shared.request(method, path, body)
    assert got == status
    assert message in json.loads(text)["error"]
    state = shared.state()
    assert state["power"]
    assert not any(state["inputs"])


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "plant.invalid"},
        {"Host": "localhost.plant.invalid"},
        {"Origin": "http://plant.invalid"},
        {"Origin": "null"},
    ],
)
def test_other_sites_are_refused(shared, headers):
    assert shared.request("POST", "/api/inputs/1", CLOSED, headers)[0] == 403
    assert not any(shared.state()["inputs"])


def test_its_own_origin_is_welcome(shared):
    host = f"localhost:{shared.tcp_port('http')}"
    headers = {"Host": host, "Origin": f"http://{host}"}
    assert shared.request("GET", "/api/state", None, headers)[0] == 200


def test_a_stalled_request_holds_up_no_other(shared):
    with shared.connect("http") as stalled, ThreadPoolExecutor(8) as pool:
        stalled.sendall(b"POST /api/power HTTP/1.1\r\nContent-Length: 99\r\n\r\n")
        assert all(pool.map(lambda _: shared.state()["power"], range(32)))


def test_calls_without_a_pause_are_each_applied(start, runtime):
    sim = start("--runtime", runtime)
    sim.ask("%S1(FROM THE PLC)")
    sim.wait_for_text("FROM THE PLC")
    assert not sim.post("power", on=False)["power"]
    assert sim.post("power", on=True)["power"]
    wait_until(lambda: sim.state()["healthy"])
    assert "FROM THE PLC" not in sim.state()["lines"][0]
    assert sim.ask("%D") == ALL_OPEN


def test_a_pulse_lasts_as_long_as_the_script_holds_it(start):
    sim = start()
    assert sim.post("inputs/16", closed=True)["inputs"][15]
    time.sleep(0.025)
    assert not sim.post("inputs/16", closed=False)["inputs"][15]
    assert sim.ask("%A01") == framed("&016")
