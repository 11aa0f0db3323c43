"""Programming the example machine, the way a PC would: through the panel's own port."""

from tocsin_host.config import Config
from tocsin_host.errors import UserError
from tocsin_host.rig import Rig
from tocsin_host.sim.panels import EXAMPLES

STEP_MS = 10
REPLY_TIMEOUT_MS = 2000


def load_demo(rig: Rig, config: Config) -> None:
    ports = [name for name, port in config["ports"].items() if port["protocol"] == "panel"]
    if not ports:
        raise UserError("--demo needs a port whose protocol is panel, to send its texts through.")
    for frame, expected in EXAMPLES[config["panel"]].demo():
        reply = _exchange(rig, ports[0], frame, len(expected))
        if reply != expected:
            raise UserError(f"--demo sent {frame!r} and got {reply!r}, not {expected!r}.")


def _exchange(rig: Rig, port: str, frame: bytes, reply_length: int) -> bytes:
    rig.send(frame, port)
    reply = b""
    for _ in range(REPLY_TIMEOUT_MS // STEP_MS):
        rig.run(STEP_MS)
        reply += rig.receive(port)
        if len(reply) >= reply_length:
            break
    return reply
