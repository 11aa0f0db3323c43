"""Holds virtual rigs inside MicroPython, and works them for a parent process until stdin closes."""

import gc
import io
import sys

from tocsin_host.rig import wire
from tocsin_host.rig.virtual import VirtualRig

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def serve() -> None:
    rigs: dict[int, VirtualRig] = {}
    while length := sys.stdin.buffer.readline():
        request = wire.decode(sys.stdin.buffer.read(int(length.decode())))
        try:
            reply = {"result": _perform(rigs, *request)}
        except Exception as error:  # noqa: BLE001 (the parent raises it again)
            reply = _describe(error)
        sys.stdout.write(wire.MARK + wire.encode(reply))


def _perform(
    rigs: dict[int, VirtualRig], rig: int, method: str, args: "list[Any]", options: "dict[str, Any]"
) -> "Any":
    if method == "open":
        gc.collect()  # or the rigs spread over the whole heap, until no gap holds an EEPROM
        rigs[rig] = VirtualRig(*args, **options)
        return None
    target = rigs.pop(rig) if method == "close" else rigs[rig]
    return getattr(target, method)(*args, **options)


def _describe(error: Exception) -> "dict[str, Any]":
    traceback = io.StringIO()
    sys.print_exception(error, traceback)  # type: ignore[attr-defined]
    return {"error": type(error).__name__, "message": str(error), "traceback": traceback.getvalue()}
