"""The HTTP calls with which a script plays the plant, apart from how they travel."""

import json
from collections.abc import Callable
from http import HTTPStatus
from typing import TypeVar

from tocsin_host.rig import KEYS, Rig

T = TypeVar("T")
Action = Callable[[Rig], None]
Send = Callable[[str, str], Action]  # given a port and a command

INDEX = f"""\
Tocsin simulator. A browser gets the front panel at this address.

GET  /api/state
POST /api/inputs/N    {{"closed": true}}   N counts the board's inputs from 1
POST /api/keys/NAME   {{"down": true}}     NAME is one of {", ".join(KEYS)}
POST /api/power       {{"on": false}}
POST /api/signals/NAME {{"value": 4.5}}     a TLY has pr1 and pr2, and a PW20i load
POST /api/send/PORT   {{"command": "D"}}   PORT is serial or rs485; the reply is in /api/live
GET  /api/live        server-sent events: the state, the legends, the traffic and the history
"""


class ApiError(Exception):
    def __init__(self, status: HTTPStatus, message: str, allow: str | None = None) -> None:
        super().__init__(message)
        self.status = status
        self.allow = allow


def parse_call(method: str, path: str, body: bytes, inputs: int, send: Send) -> Action:
    """What a request asks of the rig. Every call is answered with the state that follows it."""
    match path.split("/")[1:]:
        case ["api", "state"]:
            require_method(method, "GET")
            return lambda rig: None
        case ["api", "inputs", number]:
            if number not in map(str, range(1, inputs + 1)):
                raise _not_found(f"There is no input {number}. The inputs are 1 to {inputs}.")
            closed = _posted_flag(method, body, "closed")
            return lambda rig: rig.set_input(int(number), closed)
        case ["api", "keys", name]:
            if name not in KEYS:
                raise _not_found(f"There is no key {name}. The keys are {', '.join(KEYS)}.")
            down = _posted_flag(method, body, "down")
            return lambda rig: rig.set_key(name, down)
        case ["api", "power"]:
            on = _posted_flag(method, body, "on")
            return lambda rig: rig.power(on)
        case ["api", "send", port]:
            return send(port, _posted(method, body, "command", str, 'Send {"command": "..."}.'))
        case ["api", "signals", name]:
            expected = 'Send a number: {"value": 4.5}.'
            value = _posted(method, body, "value", object, expected)
            if isinstance(value, bool) or not isinstance(value, int | float):
                raise ApiError(HTTPStatus.BAD_REQUEST, expected)
            return lambda rig: _set_signal(rig, name, value)
        case _:
            raise _not_found(f"There is no call {path}. GET / lists the calls.")


def require_method(method: str, allowed: str) -> None:
    if method != allowed:
        raise ApiError(HTTPStatus.METHOD_NOT_ALLOWED, f"This call takes {allowed}.", allowed)


def _set_signal(rig: Rig, name: str, value: float) -> None:
    signals = rig.state()["signals"]
    if name not in signals:
        known = (
            f"The signals are {', '.join(signals)}." if signals else "This panel has no signals."
        )
        raise _not_found(f"There is no signal {name}. {known}")
    low, high = signals[name]["min"], signals[name]["max"]
    if not low <= value <= high:
        raise ApiError(HTTPStatus.BAD_REQUEST, f"{name} goes from {low} to {high}.")
    rig.set_signal(name, value)


def _posted_flag(method: str, body: bytes, field: str) -> bool:
    expected = f'Send {{"{field}": true}} or {{"{field}": false}}.'
    return _posted(method, body, field, bool, expected)


def _posted(method: str, body: bytes, field: str, kind: type[T], expected: str) -> T:
    require_method(method, "POST")
    try:
        document = json.loads(body)
    except (ValueError, RecursionError):
        raise ApiError(HTTPStatus.BAD_REQUEST, f"The body is not JSON. {expected}") from None
    value = document.get(field) if isinstance(document, dict) and len(document) == 1 else None
    if not isinstance(value, kind):
        raise ApiError(HTTPStatus.BAD_REQUEST, expected)
    return value


def _not_found(message: str) -> ApiError:
    return ApiError(HTTPStatus.NOT_FOUND, message)
