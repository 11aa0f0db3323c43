"""The real `tocsin sim` in a subprocess, driven as a user's script would drive it."""

import http.client
import json
import os
import re
import socket
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

HOST = "127.0.0.1"
TIMEOUT_S = 20
WORKS = Path(__file__).with_name("works.toml")
COMMAND = [sys.executable, "-m", "tocsin_host", "sim", "--serial", "tcp:0", "--http", "0"]


def framed(text):
    """The manual's BCC: the count of the characters, then the low byte of their sum, in hex."""
    body = text.encode()
    return body + f"{len(body):02X}{sum(body) & 0xFF:02X}\r".encode()


ALL_OPEN = framed("&" + "A" * 16)


def wait_until(condition, explain=lambda: "timed out"):
    deadline = time.monotonic() + TIMEOUT_S
    while not (result := condition()):
        assert time.monotonic() < deadline, explain()
        time.sleep(0.01)
    return result


def read_reply(connection):
    reply = b""
    while not reply.endswith(b"\r"):
        byte = connection.recv(1)
        assert byte, f"disconnected after {reply}"
        reply += byte
    return reply


def board_without(section, folder):
    """The path of a board file like the Pico's, less one section."""
    pico = (Path(__file__).parents[2] / "boards/pico.toml").read_text("utf-8")
    board = folder / "bare.toml"
    board.write_text(re.sub(rf"(?m)^\[{section}\].*\n(.+\n)*", "", pico), "utf-8")
    return board


def refusal(*options):
    """What the command says when it will not start."""
    command = [*COMMAND, *map(str, options)]
    result = subprocess.run(command, capture_output=True, text=True, timeout=TIMEOUT_S, check=False)
    assert result.returncode in (1, 2)
    assert "Traceback" not in result.stderr
    return result.stderr


class Simulator:
    def __init__(self, log, options, env):
        self._log = log
        with log.open("wb") as output:
            self.process = subprocess.Popen(
                [*COMMAND, *map(str, options), *([] if "BROWSER" in env else ["--no-browser"])],
                stdout=output,
                stderr=subprocess.STDOUT,
                env=os.environ | env,
                start_new_session=True,
            )

    def output(self):
        return self._log.read_text(errors="replace")

    def wait_for_output(self, pattern):
        def found():
            assert self.process.poll() is None, self.output()
            return re.search(pattern, self.output())

        return wait_until(found, self.output)

    def tcp_port(self, name):
        return int(self.wait_for_output(rf"  {name} +\S+?\s?{HOST}:(\d+)")[1])

    def connect(self, name="serial"):
        return socket.create_connection((HOST, self.tcp_port(name)), TIMEOUT_S)

    def ask(self, text):
        with self.connect() as connection:
            connection.sendall(framed(text))
            return read_reply(connection)

    def request(self, method, path, body=None, headers=None):
        with closing(http.client.HTTPConnection(HOST, self.tcp_port("http"), TIMEOUT_S)) as web:
            web.request(method, path, body, headers or {})
            response = web.getresponse()
            return response.status, response.read().decode()

    def state(self):
        return json.loads(self.request("GET", "/api/state")[1])

    def post(self, path, **body):
        status, text = self.request("POST", f"/api/{path}", json.dumps(body))
        assert status == 200, text
        return json.loads(text)

    def wait_for_text(self, text):
        wait_until(lambda: text in "\n".join(self.state()["lines"]), self.state)

    def press_until(self, key, text):
        self.post(f"keys/{key}", down=True)
        self.wait_for_text(text)
        self.post(f"keys/{key}", down=False)

    def kill(self):
        self.process.kill()
        self.process.wait()

    def stop(self):
        self.process.terminate()
        try:
            self.process.wait(TIMEOUT_S)
        finally:
            self.kill()
