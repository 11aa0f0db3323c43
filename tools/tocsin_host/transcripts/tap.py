"""Joins two ports. Threads pass the bytes on, so a slow disk or console never holds the line up."""

import socket
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from queue import Queue
from select import select
from threading import Event, Thread
from time import monotonic
from typing import Any, Protocol

import serial

from tocsin_host.errors import UserError
from tocsin_host.lines.port import open_port
from tocsin_host.lines.wire import Wire, guarded
from tocsin_host.sim.endpoints.spec import Spec
from tocsin_host.sim.network import HOST, TcpPort, listen

_POLL_S = 0.05
_STUCK_S = 2


@dataclass(frozen=True)
class Chunk:
    data: bytes
    from_host: bool
    at_ms: float


class End(Protocol):
    name: str

    def read(self) -> bytes:
        """Returns at the first bytes, or soon without any."""

    def write(self, data: bytes) -> None: ...
    def close(self) -> None: ...


class _Port:
    def __init__(self, name: str, port: serial.Serial) -> None:
        self.name = name
        self._port = port
        self._wire = Wire(port)
        if link := getattr(port, "_socket", None):  # pyserial leaves a socket:// to gather bytes
            link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def read(self) -> bytes:
        return self._wire.read_some()

    def write(self, data: bytes) -> None:
        with guarded(self._port):
            self._port.write(data)  # waiting for it to leave would open gaps inside a frame

    def close(self) -> None:
        self._port.close()


class _Listener:
    """Has one client, the latest. Without one it is a cable with nothing plugged in."""

    def __init__(self, port: TcpPort) -> None:
        self._server = listen(port)
        self._client: socket.socket | None = None
        self._talking = False  # a client that has shut its sending side may still read
        self.name = f"socket://{HOST}:{self._server.getsockname()[1]}"

    def read(self) -> bytes:
        client = self._client
        watched = [self._server, client] if client and self._talking else [self._server]
        ready = select(watched, [], [], _POLL_S)[0]
        data = b""
        with suppress(OSError):
            if client and client in ready:
                self._talking = False
                data = client.recv(4096)
                self._talking = bool(data)
            elif ready:
                newcomer = self._server.accept()[0]
                newcomer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                newcomer.settimeout(_STUCK_S)
                self._client, self._talking = newcomer, True
                if client:
                    client.close()
        return data

    def write(self, data: bytes) -> None:
        if client := self._client:
            with suppress(OSError):
                client.sendall(data)

    def close(self) -> None:
        if self._client:
            self._client.close()
        self._server.close()


def open_end(spec: Spec, line: Mapping[str, Any]) -> End:
    if isinstance(spec, TcpPort):
        return _Listener(spec)
    return _Port(spec, open_port(spec, line["baud"], line["parity"], line["stop"], _POLL_S))


@contextmanager
def tap(host: End, panel: End, traffic: "Queue[Chunk | UserError]") -> Iterator[None]:
    """Meanwhile `traffic` gets all that passes, and the error if a port is lost."""
    stop = Event()

    def forward(source: End, sink: End) -> None:
        try:
            while not stop.is_set():
                if data := source.read():
                    # First, or the reply could be queued before its request.
                    traffic.put(Chunk(data, source is host, 1000 * monotonic()))
                    sink.write(data)
        except UserError as error:
            traffic.put(error)

    ways = (host, panel), (panel, host)
    threads = [Thread(target=forward, args=ends, daemon=True) for ends in ways]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        stop.set()
        for thread in threads:
            thread.join(_STUCK_S)
