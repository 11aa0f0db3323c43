"""Fixtures for the host tools: the `tocsin` command, and devices on loopback sockets."""

import socket
import threading
from contextlib import suppress

import pytest
from click.testing import CliRunner

from tocsin_host.cli import main


@pytest.fixture
def tocsin():
    def run(*arguments):
        return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)

    return run


@pytest.fixture
def serve(monkeypatch):
    """Gives the URL of a device that answers each chunk with `answer(chunk)`, or hangs up."""
    monkeypatch.setattr("serial.urlhandler.protocol_socket.time", _Impatient())
    servers = []

    def talk(server, answer):
        with suppress(OSError):
            while True:
                with server.accept()[0] as client:
                    while (data := client.recv(4096)) and (reply := answer(data)) is not None:
                        client.sendall(reply)

    def start(answer):
        servers.append(socket.create_server(("127.0.0.1", 0)))
        threading.Thread(target=talk, args=(servers[-1], answer), daemon=True).start()
        return f"socket://127.0.0.1:{servers[-1].getsockname()[1]}"

    yield start
    for server in servers:
        with suppress(OSError):
            server.shutdown(socket.SHUT_RDWR)
        server.close()


class _Impatient:
    """pyserial sleeps 0.3 s whenever it closes a socket."""

    def sleep(self, seconds):
        pass


@pytest.fixture
def panel_at(make_virtual_rig, serve):
    def start(panel, port="serial", **settings):
        rig = make_virtual_rig(panel=panel, settings={"serial.baud": 115200, **settings})
        rig.power(True)
        rig.run(500)

        def answer(data):
            rig.send(data, port)
            rig.run(40 + len(data))
            return rig.receive(port)

        return serve(answer), rig

    return start
