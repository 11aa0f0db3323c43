"""A serial port as raw bytes over TCP.

Clients take turns on the line, as masters on a bus would have to. The one whose turn it is gets the
panel's bytes, and keeps the turn until the line falls quiet. So a second client neither breaks up
the first one's frames nor receives its replies.
"""

import contextlib
import socket

from tocsin_host.sim.endpoints.base import Line
from tocsin_host.sim.network import HOST, TcpPort, listen

MAX_CLIENTS = 16  # more wait in the listening socket's queue
BUFFER_BYTES = 64 * 1024  # each way, for each client; all 2,048 texts of a panel fit
TURN_US = 50_000  # twice the time that the firmware may take to answer
LINGER_US = 500_000  # how long a client that has finished sending may wait for a reply


class Client:
    def __init__(self, connection: socket.socket) -> None:
        connection.setblocking(False)
        with contextlib.suppress(OSError):  # macOS refuses this if the client has already left
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.connection = connection
        self.inbox = bytearray()
        self.outbox = bytearray()
        self.sending = True

    @property
    def finished(self) -> bool:
        return not self.sending and not self.inbox

    def fill(self) -> None:
        """Read ahead of the line, since a client that hangs up may take unread bytes with it."""
        room = BUFFER_BYTES - len(self.inbox)
        if not (self.sending and room):
            return
        try:
            data = self.connection.recv(room)
        except BlockingIOError:
            return
        except OSError:
            data = b""
        self.inbox += data
        self.sending = bool(data)

    def flush(self) -> None:
        if not self.outbox:
            return
        try:
            del self.outbox[: self.connection.send(self.outbox)]
        except BlockingIOError:
            del self.outbox[BUFFER_BYTES:]
        except OSError:
            self.outbox.clear()
            self.sending = False


class TcpEndpoint:
    def __init__(self, port: TcpPort) -> None:
        self._listener = listen(port)
        self._listener.setblocking(False)
        self._clients: list[Client] = []  # the first has the turn
        number = self._listener.getsockname()[1]
        self.name = f"tcp {HOST}:{number}"
        self.url: str | None = f"socket://{HOST}:{number}"

    def follow(self, line: Line) -> None:
        pass

    def read(self, limit: int, quiet_us: int) -> bytes:
        self._accept()
        for client in self._clients:
            client.fill()
            client.flush()
        if quiet_us >= TURN_US:
            self._pass_turn()
        self._drop_finished(quiet_us)
        if not self._clients:
            return b""
        inbox = self._clients[0].inbox
        data = bytes(inbox[:limit])
        del inbox[:limit]
        return data

    def write(self, data: bytes) -> None:
        if self._clients:
            self._clients[0].outbox += data
            self._clients[0].flush()

    def close(self) -> None:
        self._listener.close()
        for client in self._clients:
            client.connection.close()

    def _accept(self) -> None:
        with contextlib.suppress(BlockingIOError, ConnectionError):
            while len(self._clients) < MAX_CLIENTS:
                self._clients.append(Client(self._listener.accept()[0]))

    def _pass_turn(self) -> None:
        for place, client in enumerate(self._clients[1:], start=1):
            if client.inbox:
                self._clients = self._clients[place:] + self._clients[:place]
                return

    def _drop_finished(self, quiet_us: int) -> None:
        may_get_reply = self._clients[:1] if quiet_us < LINGER_US else []
        for client in [c for c in self._clients if c.finished and c not in may_get_reply]:
            client.connection.close()
            self._clients.remove(client)
