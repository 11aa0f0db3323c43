"""The HTTP server. Its threads never touch the rig: they hand each call to the loop and wait."""

import contextlib
import json
import re
import select
import socket
import socketserver
import threading
from collections.abc import Mapping
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from typing import Any
from urllib.parse import parse_qs

from tocsin_host.sim.api import INDEX, ApiError, parse_call, require_method
from tocsin_host.sim.front import Front, page_file
from tocsin_host.sim.grips import Grips
from tocsin_host.sim.loop import Loop
from tocsin_host.sim.network import HOST, TcpPort, listen

MAX_BODY_BYTES = 4096
MAX_DISCARD_BYTES = 16 * 1024 * 1024
SHUTDOWN_POLL_S = 0.1
LOCAL_HOST = re.compile(r"(127\.0\.0\.1|localhost)(:[0-9]+)?")
OWN_FETCHES = ("same-origin", "none")  # the page's own, and an address that the user opened

HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
        "require-trusted-types-for 'script'"
    ),
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}


class WebServer(socketserver.ThreadingTCPServer):
    daemon_threads = True

    def __init__(self, port: TcpPort, loop: Loop, front: Front) -> None:
        listener = listen(port)
        super().__init__(listener.getsockname(), Handler, bind_and_activate=False)
        self.socket.close()
        self.socket = listener
        self.loop = loop
        self.front = front
        self.grips = Grips()
        self.url = f"http://{HOST}:{listener.getsockname()[1]}"
        threading.Thread(target=self.serve_forever, args=[SHUTDOWN_POLL_S], daemon=True).start()

    def close(self) -> None:
        self.shutdown()
        self.server_close()


class Handler(BaseHTTPRequestHandler):
    server: WebServer
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True
    timeout = 60  # seconds, for a client that has gone silent

    def handle(self) -> None:
        with contextlib.suppress(ConnectionError, TimeoutError):
            super().handle()

    def answer(self) -> None:
        path, _, query = self.path.partition("?")
        page = parse_qs(query).get("page", [""])[0]
        try:
            body = self._read_body()
            self._refuse_web_pages()
            if path == "/" and "text/html" in self.headers.get("Accept", ""):
                path = "/index.html"
            if path == "/":
                require_method(self.command, "GET")
                self._send(HTTPStatus.OK, "text/plain", INDEX)
            elif path == "/api/live":
                require_method(self.command, "GET")
                self._stream(page)
            elif not path.startswith("/api/") and (file := page_file(path[1:])):
                require_method(self.command, "GET")
                self._send(HTTPStatus.OK, f"{file[0]}; charset=utf-8", file[1])
            else:
                inputs = len(self.server.loop.seen["inputs"])
                action = parse_call(self.command, path, body, inputs, self.server.front.command)
                if page and path.startswith("/api/keys/"):
                    action = self.server.grips.watch(page, path.rpartition("/")[2], action)
                state = self.server.loop.perform(action)
                self._send(HTTPStatus.OK, "application/json", json.dumps(state) + "\n")
        except ApiError as error:
            self._send_refusal(error)

    do_GET = do_HEAD = do_POST = do_PUT = do_PATCH = do_DELETE = do_OPTIONS = answer  # noqa: N815

    def send_error(self, code: int, message: str | None = None, explain: str | None = None) -> None:
        """Give the base class's own refusals as JSON too."""
        status = HTTPStatus(code)
        self._send_refusal(ApiError(status, message or status.phrase))

    def log_message(self, format: str, *args: Any) -> None:  # noqa: A002
        """The terminal belongs to the display."""

    def _refuse_web_pages(self) -> None:
        """Any site open in the user's browser can aim requests at this computer."""
        host = self.headers.get("Host", HOST).lower()
        origin = self.headers.get("Origin")
        if not LOCAL_HOST.fullmatch(host):
            raise ApiError(HTTPStatus.FORBIDDEN, f"The Host must be {HOST} or localhost.")
        if origin not in (None, f"http://{host}"):
            raise ApiError(HTTPStatus.FORBIDDEN, "Requests from another Origin are refused.")
        if self.headers.get("Sec-Fetch-Site", "none") not in OWN_FETCHES:  # a GET has no Origin
            raise ApiError(
                HTTPStatus.FORBIDDEN, "Requests from another site are refused. Type the address."
            )

    def _stream(self, page: str) -> None:
        loop, grips = self.server.loop, self.server.grips
        self._begin(HTTPStatus.OK, {"Content-Type": "text/event-stream", "Connection": "close"})
        loop.perform(grips.arrive(page))
        try:
            for name, message in self.server.front.feed(lambda: loop.seen, self._hangs_up):
                self.wfile.write(f"event: {name}\ndata: {json.dumps(message)}\n\n".encode())
        finally:
            loop.perform(grips.leave(page))

    def _hangs_up(self, within_s: float) -> bool:
        readable, _, _ = select.select([self.connection], [], [], within_s)
        return bool(readable) and not self.connection.recv(MAX_BODY_BYTES)

    def _read_body(self) -> bytes:
        declared = self.headers.get("Content-Length", "0").strip()
        if "Transfer-Encoding" in self.headers or not re.fullmatch(r"[0-9]{1,18}", declared):
            raise ApiError(HTTPStatus.LENGTH_REQUIRED, "Send the body with a Content-Length.")
        if int(declared) > MAX_BODY_BYTES:
            raise ApiError(
                HTTPStatus.REQUEST_ENTITY_TOO_LARGE, f"A body is at most {MAX_BODY_BYTES} bytes."
            )
        return self.rfile.read(int(declared))

    def _send_refusal(self, error: ApiError) -> None:
        headers = {"Connection": "close"} | ({"Allow": error.allow} if error.allow else {})
        text = json.dumps({"error": str(error)}) + "\n"
        self._send(error.status, "application/json", text, headers)
        # Closing on unread bytes would reset the connection, and the client would miss the reason.
        with contextlib.suppress(OSError):
            self.connection.shutdown(socket.SHUT_WR)
            self.rfile.read(MAX_DISCARD_BYTES)

    def _send(
        self, status: HTTPStatus, kind: str, text: str, headers: Mapping[str, str] | None = None
    ) -> None:
        body = text.encode()
        self._begin(
            status, {"Content-Type": kind, "Content-Length": str(len(body)), **(headers or {})}
        )
        if self.command != "HEAD":
            self.wfile.write(body)

    def _begin(self, status: HTTPStatus, headers: Mapping[str, str]) -> None:
        self.send_response(status)
        for name, value in {**HEADERS, **headers}.items():
            self.send_header(name, value)
        self.end_headers()
