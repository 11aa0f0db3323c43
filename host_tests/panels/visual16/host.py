"""A PLC's side of the VISUAL16 protocol, written from the manual. It uses none of our code."""

import re

from panels.bench import BOOT_MS, SETTLE_MS

_PATIENCE_MS = 250
_STEP_MS = 10


def transmit(rig, data, port="serial"):
    """Send bytes as they are, without a pause, and run until the last has arrived."""
    rig.send(data, port)
    rig.run(len(data) * 10_000 / rig.line(port)["baud"])


def order(rig, *commands):
    """Send commands that have no reply, each with its `$` and CR. They go out as Latin-1."""
    transmit(rig, "".join(f"${command}\r" for command in commands).encode("latin-1"))
    rig.run(SETTLE_MS)
    assert rig.receive() == b""


def ask(rig, letter, port="serial"):
    """What the reply holds between its parentheses."""
    transmit(rig, f"${letter}\r".encode(), port)
    reply = b""
    for _ in range(_PATIENCE_MS // _STEP_MS):
        rig.run(_STEP_MS)
        reply += rig.receive(port)
        if reply.endswith(b"\r"):
            break
    found = re.fullmatch(rf"{letter}\((\w*)\)\r", reply.decode())
    assert found, reply
    return found[1]


def alarms(rig):
    digits = ask(rig, "A")
    return [int(digits[at : at + 2]) for at in range(0, len(digits), 2)]


def restart(rig, ms=BOOT_MS):
    """Cut the power, and run for so long after its return."""
    rig.power(False)
    rig.power(True)
    rig.run(ms)
