"""The messages between a `RemoteRig` and the MicroPython process that holds its rig.

Both ways a message is one line of JSON, in which bytes are {"$bytes": base64}. A request follows a
line with its length, since MicroPython reads a line one system call a byte. A reply follows MARK,
which sets it apart from whatever the firmware prints.
"""

import binascii
import json

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

MARK = "\x1etocsin-rig\x1e"


def encode(message: object) -> str:
    return json.dumps(_pack(message)) + "\n"


def decode(line: bytes) -> "Any":
    return _unpack(json.loads(line))


def _pack(value: object) -> object:
    if isinstance(value, (bytes, bytearray, memoryview)):
        return {"$bytes": binascii.b2a_base64(value).decode()}
    if isinstance(value, (list, tuple)):
        return [_pack(item) for item in value]
    if isinstance(value, dict):
        return {key: _pack(item) for key, item in value.items()}
    return value


def _unpack(value: object) -> object:
    if isinstance(value, list):
        return [_unpack(item) for item in value]
    if not isinstance(value, dict):
        return value
    if "$bytes" in value:
        return binascii.a2b_base64(value["$bytes"])
    return {key: _unpack(item) for key, item in value.items()}
