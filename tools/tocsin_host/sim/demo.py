"""Programming the example machine, the way a PC would: through the panel's own port."""

from tocsin_host.config import Config
from tocsin_host.errors import UserError
from tocsin_host.rig import Rig
from tocsin_host.rig.line import frame_ns
from tocsin_host.sim.panels import example_of

STEP_MS = 10
REPLY_TIMEOUT_MS = 2000


def load_demo(rig: Rig, config: Config) -> None:
    ports = [name for name, port in config["ports"].items() if port["protocol"] == "panel"]
    if not ports:
        raise UserError("--demo needs a port whose protocol is panel, to send its texts through.")
    for frame, expected in example_of(config["panel"], config["ports"].values()).demo():
        rig.send(frame, ports[0])
        # Where no reply tells that a frame has arrived, the next would only queue up behind it.
        rig.run(len(frame) * frame_ns(config["ports"][ports[0]]) / 1e6)
        reply = _await_reply(rig, ports[0], len(expected))
        if reply != expected:
            raise UserError(f"--demo sent {frame!r} and got {reply!r}, not {expected!r}.")


def _await_reply(rig: Rig, port: str, reply_length: int) -> bytes:
    reply = b""
    for _ in range(REPLY_TIMEOUT_MS // STEP_MS):
        rig.run(STEP_MS)
        reply += rig.receive(port)
        if len(reply) >= reply_length:
            break
    return reply
