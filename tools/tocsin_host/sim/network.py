"""Listening sockets. The simulator is reachable from this computer only."""

import socket
from dataclasses import dataclass

from tocsin_host.errors import UserError

HOST = "127.0.0.1"


@dataclass(frozen=True)
class TcpPort:
    number: int  # 0 for any free port
    or_any: bool = False  # a default gives way when it is busy; the user's own choice does not


def listen(port: TcpPort) -> socket.socket:
    try:
        return socket.create_server((HOST, port.number))
    except OSError as error:
        if port.or_any:
            return listen(TcpPort(0))
        raise UserError(
            f"Cannot listen on TCP port {port.number}: it is in use or reserved. "
            "Choose another, or 0 for any free one."
        ) from error
