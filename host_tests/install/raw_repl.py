"""A stand-in for a board, run by the unix `micropython`: the raw REPL on stdin and stdout.

The current folder is the board's file system. The argument is JSON: the fields of
`sys.implementation`, and perhaps a `fault` that strikes when config.json is written.
"""

import builtins
import json
import sys

BANNER = b"raw REPL; CTRL-B to exit\r\n>"
PASTE_WINDOW = b"\xff\x7f"  # bytes, little-endian: more than any command here
RESET_STATUS = 42

board = json.loads(sys.argv[1])
read, write = sys.stdin.buffer.read, sys.stdout.buffer.write


class FakeSys:
    platform = "rp2"

    class implementation:  # noqa: N801
        version = tuple(board["version"])
        _machine = board["machine"]
        _mpy = board["mpy"]


class FakeMachine:
    @staticmethod
    def reset():
        sys.exit(RESET_STATUS)


def faulty_open(path, mode):
    fault = board.get("fault") if (path, mode) == ("config.json", "wb") else None
    if fault == "unplugged":
        sys.exit(1)
    if fault == "full":
        raise OSError(28)
    file = builtins.open(path, mode)  # noqa: SIM115
    if fault == "noise":
        file.write(b"?")
    return file


def paste_and_run(names):
    write(b"R\x01" + PASTE_WINDOW)
    source = bytearray()
    while (byte := read(1)) not in (b"\x04", b""):
        source.extend(byte)
    write(b"\x04")
    try:
        exec(source.decode(), names)
        write(b"\x04")
    except Exception as error:  # noqa: BLE001
        write(b"\x04")
        sys.print_exception(error, sys.stdout)
    write(b"\x04>")


def serve():
    sys.modules.update({"sys": FakeSys, "machine": FakeMachine})
    names = {}
    while byte := read(1):
        if byte == b"\x01":
            write(BANNER)
        elif byte == b"\x04":
            names = {"open": faulty_open}
            write(b"OK\r\nMPY: soft reboot\r\n" + BANNER)
        elif byte == b"\x05" and read(2) == b"A\x01":
            paste_and_run(names)


serve()
