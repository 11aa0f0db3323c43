"""The page's side of the server, without a browser."""

import json
import sys
import time
import urllib.request
from concurrent.futures import ThreadPoolExecutor

import pytest

from sim.harness import ALL_OPEN, HOST, TIMEOUT_S, framed, read_reply, wait_until

pytestmark = pytest.mark.slow


def await_live(sim, name, wanted):
    """The first message of that name in the live feed that is `wanted`."""
    deadline = time.monotonic() + TIMEOUT_S
    message = None
    with urllib.request.urlopen(f"http://{HOST}:{sim.tcp_port('http')}/api/live") as feed:
        while time.monotonic() < deadline:
            if feed.readline() == f"event: {name}\n".encode():
                message = json.loads(feed.readline().removeprefix(b"data: "))
                if wanted(message):
                    return message
    pytest.fail(f"the last {name} was {message}")


def test_a_browser_gets_the_page_under_a_strict_policy(shared):
    url = f"http://{HOST}:{shared.tcp_port('http')}/"
    with urllib.request.urlopen(urllib.request.Request(url, None, {"Accept": "text/html"})) as page:
        assert b"<canvas" in page.read()
        policy = page.headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy
    assert "frame-ancestors 'none'" in policy
    assert "unsafe" not in policy


@pytest.mark.parametrize("path", ["/", "/main.js", "/api/state", "/api/live"])
@pytest.mark.parametrize("site", ["cross-site", "same-site"])
def test_another_sites_get_is_refused(shared, path, site):
    assert shared.request("GET", path, None, {"Sec-Fetch-Site": site})[0] == 403


@pytest.mark.parametrize(
    ("method", "path", "body", "status"),
    [
        ("GET", "/../web.py", None, 404),
        ("POST", "/main.js", None, 405),
        ("GET", "/api/send/serial", None, 405),
        ("POST", "/api/send/serial", '{"command": 7}', 400),
        ("POST", "/api/send/serial", '{"command": ""}', 400),
        ("POST", "/api/send/serial", '{"command": "S1(\\ud800)"}', 400),
        ("POST", "/api/send/rs485", '{"command": "D"}', 404),  # it is off
    ],
)
def test_a_bad_request_is_explained(shared, method, path, body, status):
    got, text = shared.request(method, path, body)
    assert got == status
    assert json.loads(text)["error"]


def test_a_host_that_never_pauses_gets_only_its_own_replies(shared):
    def page_reply(entries):
        return [e["bytes"] for e in entries if e["talker"] == "page" and e["reply"]]

    with shared.connect() as host, ThreadPoolExecutor(1) as pool:
        heard = pool.submit(await_live, shared, "traffic", page_reply)
        polls = 0
        while polls < 6 or not heard.done():
            host.sendall(framed("%D"))
            if polls == 2:
                shared.post("send/serial", command="A01")
            assert read_reply(host) == ALL_OPEN
            polls += 1
    assert page_reply(heard.result()) == [framed("&000").decode().replace("\r", "<CR>")]


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere there is always a desktop")
def test_the_browser_opens_only_on_a_desktop_and_gets_no_terminal(start, tmp_path):
    browser, opened = tmp_path / "browser", tmp_path / "opened"
    browser.write_text(f'#!/bin/sh\necho LOUD\necho "$1 ${{TERM:-dumb}}" >> {opened}\n')
    browser.chmod(0o755)
    desktop = {"BROWSER": str(browser), "DISPLAY": ":0", "WAYLAND_DISPLAY": "", "TERM": "xterm"}
    start(**desktop | {"DISPLAY": ""})
    start("--no-browser", **desktop)
    sim = start(**desktop)
    wait_until(lambda: opened.exists() and opened.read_text())
    assert opened.read_text() == f"http://{HOST}:{sim.tcp_port('http')} dumb\n"
    assert "LOUD" not in sim.output()
