import os
import select
import socket
import sys
import time
from contextlib import closing

import pytest
import serial

from sim.harness import (
    ALL_OPEN,
    HOST,
    TIMEOUT_S,
    board_without,
    framed,
    read_reply,
    refusal,
    wait_until,
)
from tocsin_host.sim.endpoints.tcp import BUFFER_BYTES, Client
from tocsin_host.sim.network import TcpPort, listen

pytestmark = pytest.mark.slow

unix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")


def ask_descriptor(descriptor, text):
    os.write(descriptor, framed(text))
    reply = b""
    while not reply.endswith(b"\r"):
        assert select.select([descriptor], [], [], TIMEOUT_S)[0], reply
        reply += os.read(descriptor, 1)
    return reply


def test_a_client_that_half_closes_gets_its_reply_and_then_the_end(shared):
    with shared.connect() as client:
        client.sendall(framed("%D"))
        client.shutdown(socket.SHUT_WR)
        assert read_reply(client) == ALL_OPEN
        assert client.recv(1) == b""


def test_each_client_gets_its_own_replies(shared):
    with shared.connect() as first, shared.connect() as second:
        for _ in range(2):
            first.sendall(framed("%D"))
            second.sendall(framed("%A01"))
            assert read_reply(second) == framed("&000")
            assert read_reply(first) == ALL_OPEN


def test_frames_are_delivered_after_their_sender_has_left(shared):
    with shared.connect() as client:
        client.sendall(framed("%S1(FIRST)") * 20 + framed("%S1(LAST)"))
    shared.wait_for_text("LAST")
    assert shared.ask("%N") == framed("&NOK")


def test_bytes_travel_at_the_line_rate(shared):
    began = time.monotonic()
    with shared.connect() as client:
        client.sendall(b" " * 288 + framed("%D"))
        assert read_reply(client) == ALL_OPEN
    assert time.monotonic() - began > 0.3


def test_a_port_that_is_off_accepts_bytes_and_ignores_them(shared):
    with shared.connect("rs485") as client:
        client.sendall(framed("%W001"))
        client.shutdown(socket.SHUT_WR)
        assert client.recv(1) == b""
    assert shared.ask("%A01") == framed("&000")


def test_the_rs485_port_can_speak_the_panels_protocol(start):
    sim = start("--rs485", "tcp:0", "--set", "rs485.protocol=panel")
    with sim.connect("rs485") as client:
        client.sendall(framed("%D"))
        assert read_reply(client) == ALL_OPEN


def test_a_flood_is_held_back_while_the_panel_runs_on(start):
    sim = start()
    with sim.connect() as flooder:
        flooder.settimeout(0.3)
        with pytest.raises(TimeoutError):
            flooder.sendall(framed("%D") * 10_000_000)
        sim.post("inputs/1", closed=True)
        sim.wait_for_text(">01<")


def test_replies_that_are_never_read_do_not_pile_up():
    ours, theirs = socket.socketpair()
    with ours, theirs:
        client = Client(ours)
        for _ in range(1000):
            client.outbox += bytes(10_000)
            client.flush()
        assert len(client.outbox) <= BUFFER_BYTES


@unix_only
def test_a_pty_is_raw_and_can_be_reopened(start):
    path = start("--serial", "pty").wait_for_output(r"serial +(/\S+)")[1]
    with serial.Serial(path, timeout=TIMEOUT_S) as port:
        port.write(framed("%D"))
        assert port.read_until(b"\r") == ALL_OPEN
    for _ in range(2):
        descriptor = os.open(path, os.O_RDWR | os.O_NOCTTY)
        assert ask_descriptor(descriptor, "%D") == ALL_OPEN
        os.close(descriptor)


@unix_only
def test_a_real_port_follows_the_firmware_and_its_loss_is_reported(start):
    import termios

    cable, device = os.openpty()
    sim = start("--serial", os.ttyname(device), "--set", "serial.baud=19200")
    wait_until(lambda: termios.tcgetattr(device)[4] == termios.B19200)
    assert ask_descriptor(cable, "%D") == ALL_OPEN

    os.close(device)
    os.close(cable)
    assert sim.process.wait(TIMEOUT_S) == 1
    assert "Lost the port" in sim.output()


def test_a_pyserial_url_is_a_port_too(start):
    with socket.create_server((HOST, 0)) as server:
        start("--serial", f"socket://{HOST}:{server.getsockname()[1]}")
        with server.accept()[0] as plc:
            plc.settimeout(TIMEOUT_S)
            plc.sendall(framed("%D"))
            assert read_reply(plc) == ALL_OPEN


@pytest.mark.parametrize("spec", ["tcp:", "tcp:many", "tcp:65536"])
def test_a_bad_tcp_spec_is_refused(spec):
    assert "tcp:PORT" in refusal("--serial", spec)


def test_a_port_that_the_board_lacks_is_refused(tmp_path):
    board = board_without("rs485", tmp_path)
    assert "has no [rs485] port" in refusal("--board", board, "--rs485", "tcp:0")


def test_a_missing_device_is_refused(tmp_path):
    assert "There is no port" in refusal("--serial", tmp_path / "absent")


@pytest.mark.parametrize(("option", "prefix"), [("--serial", "tcp:"), ("--http", "")])
def test_a_busy_port_that_the_user_chose_is_refused(option, prefix):
    with socket.create_server((HOST, 0)) as busy:
        number = busy.getsockname()[1]
        assert f"TCP port {number}" in refusal(option, f"{prefix}{number}")


def test_a_busy_default_gives_way():
    with socket.create_server((HOST, 0)) as busy:
        number = busy.getsockname()[1]
        with closing(listen(TcpPort(number, or_any=True))) as listener:
            assert listener.getsockname()[0] == HOST
            assert listener.getsockname()[1] != number
