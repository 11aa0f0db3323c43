"""A small project for each panel, and what a panel must hold once it has been given it."""

from modbus.master import Master, text_of
from tocsin_host.project import load_project

VISUAL = """
version = 1
panel = "{panel}"
[ports.rs485]
access = "configure"
[alarms]
show = "sequence"
[inputs.2]
relay = false
[inputs.3]
sequence = "F1A"
on_delay_ms = 2000
[texts]
idle1 = "DAIRY"
idle2 = "(ALL IS WELL)"
[messages]
1 = ["FEED PUMP", "100% LOAD"]
16 = ["VAT (2)"]
"""
TERMINAL = """
version = 1
panel = "qtp03"
[messages]
0 = "READY"
40 = "TWENTY CHARACTERS..."
"""
# From docs/modbus-map.md.
PARAMETERS, OPTIONS, TEXTS, FAULTS = 0x10, 0x100, 0x1000, 1


def write(folder, panel="visual16x2", text=None):
    path = folder / "plant.toml"
    path.write_text(text or (TERMINAL if panel == "qtp03" else VISUAL.format(panel=panel)), "utf-8")
    return path


def project(folder, panel="visual16x2", text=None):
    return load_project(write(folder, panel, text))


def message(master, number):
    text = text_of(master.read_holding_registers(TEXTS + 24 + 32 * number, 32))
    return [text[at : at + 16].rstrip() for at in range(0, 64, 16)]


def restart(rig):
    rig.power(False)
    rig.power(True)
    rig.run(400)


def check(rig, panel="visual16x2", handling=True):
    """After a power cut, so that only what is in the EEPROM counts."""
    restart(rig)
    if panel == "qtp03":
        rig.receive()
        rig.send(b"\x1b!E\x00\x1b!E\x28")
        rig.run(100)
        assert rig.receive() == b"READY".ljust(20) + b"TWENTY CHARACTERS..."
        return
    master = Master(rig)
    assert master.read_holding_registers(PARAMETERS, 19) == [0, 1, 0, 0, 1] + [0] * 14
    idle = text_of(master.read_holding_registers(TEXTS + 8, 16))
    assert idle == "DAIRY           (ALL IS WELL)   "
    assert message(master, 1) == ["FEED PUMP", "100% LOAD", "", ""]
    assert message(master, 16) == ["VAT (2)", "", "", ""]
    options = [4, 0, 0, 0, 2000, 0, 0, 0] if handling else [0] * 8
    assert master.read_holding_registers(OPTIONS + 16, 8) == options
