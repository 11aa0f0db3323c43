"""The main rows again, with alarm handling on and instruments polled, one of them dead."""

import json
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path

from tocsin_host.bench import visual
from tocsin_host.bench.figure import Figure
from tocsin_host.bench.stand import BOOT_MS, Load, Stand, pico
from tocsin_host.lines.wire import sealed
from tocsin_host.program.simulated import await_project, leave_project
from tocsin_host.project import load_project
from tocsin_host.project.model import Project
from tocsin_host.rig import VirtualRig

_REQUEST = sealed(bytes.fromhex("01 03 0000 0001"))
_REPLY = sealed(bytes.fromhex("01 03 02 0032"))
_READ_CONTACTS = sealed(bytes.fromhex("01 02 0000 0010"))  # what %D is to the panel's own port

PROJECT = Path(__file__).with_suffix(".toml")


def switched_on() -> Iterator[Figure]:
    project = load_project(PROJECT)
    image = _stored(project)
    what = "Everything on:"
    ms = visual.first_reply(Stand(project.config, image))
    yield Figure(f"{what} power on to the first reply", ms, "ms", BOOT_MS)

    stand = Stand(project.config, image, visual.HEAP_PROBE)
    stand.loads.append(_instrument(stand))
    stand.run(BOOT_MS)
    stand.loads.append(stand.chatter(15, 16))
    allocated, free = visual.probe_heap(stand)
    yield Figure(f"{what} heap allocated while polling", allocated, "bytes", 0, 0)
    yield Figure(f"{what} heap free", free / 1024, "KB", None, 120)

    delays = [visual.ask(stand, poll)[1] for _ in range(20) for poll in ("%D", "%A01")]
    yield Figure(f"{what} VISUAL16X2 reply, median", statistics.median(delays), "ms", 1)
    yield Figure(f"{what} VISUAL16X2 reply, worst of {len(delays)}", max(delays), "ms", 3)

    to_relay = []
    for number in range(1, 7):
        stand.dither()
        edge = stand.now
        stand.rig.set_input(number, True)
        stand.run_until(lambda: stand.rig.state()["relay"])
        to_relay.append(stand.events["relay"][-1][0] - edge)
        visual.mute(stand)
    yield Figure(f"{what} input edge to relay, worst of {len(to_relay)}", max(to_relay), "ms", 22)


def with_modbus() -> Iterator[Figure]:
    """There are two ports, so a Modbus server must take the place of the poller or of the PLC."""
    for port, replaced in (("rs485", "poller"), ("serial", "PLC")):
        project = load_project(PROJECT)
        project.config["ports"][port] = pico("visual16x2", {})["ports"]["rs485"]
        image = _stored(project)
        what = f"Everything on, Modbus for the {replaced}:"
        ms = visual.first_reply(Stand(project.config, image), _READ_CONTACTS, port)
        yield Figure(f"{what} power on to the first reply", ms, "ms", BOOT_MS)
        stand = Stand(project.config, image, visual.HEAP_PROBE)
        stand.run(1400)
        free = int(stand.rig.console().split()[1]) / 1024
        yield Figure(f"{what} heap free", free, "KB", None, 120)


def _instrument(stand: Stand) -> Load:
    heard = b""
    while True:
        heard = heard[-len(_REQUEST) :] + stand.rig.receive("rs485")
        if heard.endswith(_REQUEST):
            heard = b""
            stand.rig.send(_REPLY, "rs485")
        yield


def _stored(project: Project) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "config.json").write_text(json.dumps(project.config))
        leave_project(project, Path(folder))
        rig = VirtualRig(folder)
        rig.power(True)
        await_project(rig)
        rig.close()
        return rig.eeprom()
