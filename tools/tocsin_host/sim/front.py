"""What the page needs beyond a script's calls: its files, the live feed and the command box."""

from collections.abc import Callable, Iterator, Mapping
from http import HTTPStatus
from importlib.resources import files
from pathlib import PurePath
from typing import Any

from tocsin_host.backup.image import image_in
from tocsin_host.backup.state import StateFolder
from tocsin_host.chips.banks import count_of
from tocsin_host.config import Config
from tocsin_host.dialects import dialect_of
from tocsin_host.dialects.base import Dialect
from tocsin_host.dialects.polled import PolledDecoder
from tocsin_host.errors import UserError
from tocsin_host.lines.events import Event, describe
from tocsin_host.rig import Rig
from tocsin_host.rig.base import output_roles, settable_inputs
from tocsin_host.sim.api import Action, ApiError
from tocsin_host.sim.endpoints.base import Endpoint
from tocsin_host.sim.hints import describe_port
from tocsin_host.sim.history import History
from tocsin_host.sim.holdings import Holdings
from tocsin_host.sim.link import Link
from tocsin_host.sim.traffic import Tap, Traffic

FRAME_S = 0.03
STORE_EVERY = 8  # frames
SHOWN_EVENTS = 200

# The kinds of event whose number is a point's.
_OF_POINTS = {"alarm_on", "alarm_off", "acknowledge", "reset", "chatter", "first_out"}
_OF_POINTS |= {"shelve", "unshelve", "inhibit", "uninhibit"}

_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}


def page_file(name: str) -> tuple[str, str] | None:
    """The media type and the text of one of the page's files."""
    for file in (files(__package__) / "page").iterdir():
        if file.name == name and (kind := _TYPES.get(PurePath(name).suffix)):
            return kind, file.read_text("utf-8")
    return None


class Front:
    def __init__(
        self,
        config: Config,
        rig: Rig,
        folder: StateFolder,
        holdings: Holdings,
        endpoints: Mapping[str, Endpoint],
    ) -> None:
        self.links: dict[str, Link] = {}
        self._config = config
        self._endpoints = endpoints
        self._traffic = Traffic()
        self._folder = folder
        self._holdings = holdings
        self._history = History(config)
        self._dialects: dict[str, Dialect] = {}
        names = {"panel": config["panel"], "modbus": "modbus"}
        for port, endpoint in endpoints.items():
            settings = config["ports"][port]
            decoder = None
            if name := names.get(settings["protocol"]):
                self._dialects[port] = dialect = dialect_of(name)
                # The stored settings may differ from the built ones, but the instruments never do.
                known = config if "instruments" in config else None
                decoder = dialect.decoder(settings["address"], known)
            tap = Tap(self._traffic, port, decoder, binary=not name or dialect_of(name).binary)
            if settings["protocol"] == "poll":
                tap = Tap(self._traffic, port, PolledDecoder(config), None, peer="instrument")
            self.links[port] = Link(rig, port, endpoint, tap)

    def command(self, port: str, command: str) -> Action:
        if port not in self._dialects:
            raise ApiError(HTTPStatus.NOT_FOUND, f"There is no port {port} that takes commands.")
        try:
            frame = self._dialects[port].encode(command, self._config["ports"][port]["address"])
        except UserError as error:
            raise ApiError(HTTPStatus.BAD_REQUEST, str(error)) from error
        return lambda rig: self.links[port].interject(frame)

    def feed(
        self, look: Callable[[], Mapping[str, Any]], leaves: Callable[[float], bool]
    ) -> Iterator[tuple[str, object]]:
        """Named messages for one page: everything at first, then what changes.

        `leaves` waits for that many seconds, and tells whether the page has gone.
        """
        yield "device", self._device()
        state: object = None
        legends: object = None
        image: bytes | None = None
        log: bytes | None = None
        last_id = frames = 0
        while not leaves(FRAME_S):
            if (latest := look()) != state:
                yield "state", (state := latest)
            if entries := self._traffic.after(last_id):
                last_id = entries[-1]["id"]
                yield "traffic", entries
            if frames % STORE_EVERY == 0 and (now := image_in(self._folder, self._config)) != image:
                image = now
                if (held := self._holdings.legends(image)) != legends:
                    yield "legends", (legends := held)
                if (stored := self._history.stored(image)) != log:
                    events = self._history.events(log := stored)
                    yield "history", [self._event(event) for event in events[-SHOWN_EVENTS:]]
            frames += 1

    def _device(self) -> dict[str, Any]:
        config = self._config
        ports = [
            {
                "name": port,
                "endpoint": endpoint.name,
                "line": describe_port(config["ports"][port]),
                "examples": self._dialects[port].examples if port in self._dialects else None,
            }
            for port, endpoint in self._endpoints.items()
        ]
        board = config["board"]
        return {
            "panel": config["panel"],
            "board": board["name"],
            "ports": ports,
            "inputs": settable_inputs(board),
            "outputs": count_of(board, "outputs"),
            "roles": {number: name for name, number in output_roles(board).items()},
        }

    def _event(self, event: Event) -> dict[str, Any]:
        return {
            "sequence": event.sequence,
            "boot": event.boot,
            "seconds": None if event.uptime is None else event.uptime.total_seconds(),
            "time": event.time and event.time.isoformat(" ", "milliseconds"),
            "kind": event.kind_name,
            "point": event.number if event.kind_name in _OF_POINTS else None,
            "text": describe(event, self._config["panel"]),
        }
