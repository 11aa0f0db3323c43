"""A task that raises, on the stock MicroPython image and the RP2040's own watchdog."""

from panels.bench import BOOT_MS, Operator
from panels.visual16x2.host import alarms
from tocsin_host.install import modules

TIMEOUT_MS = 500  # in this build, because the emulator is slow

# The module, a piece of it, and what takes its place.
CHANGES = (
    (
        "tocsin_firmware/watchdog.py",
        "TIMEOUT_MS = const(2000)",
        f"TIMEOUT_MS = const({TIMEOUT_MS})",
    ),
    (
        "tocsin/io/keys.py",
        "self.down = down\n",
        "self.down = down\n        if down == RIGHT: raise KeyError('sabotage')\n",
    ),
)


def test_the_chip_restarts_with_its_alarms_and_keeps_the_traceback(make_emulated_rig, monkeypatch):
    sources = modules.device_sources()
    for module, old, new in CHANGES:
        assert sources[module].count(old) == 1
        sources[module] = sources[module].replace(old, new)
    monkeypatch.setattr(modules, "device_sources", lambda: sources)
    rig = make_emulated_rig(settings={"language": "en"})
    operator = Operator(rig)
    rig.power(True)
    rig.run(BOOT_MS)
    operator.pulse(9)
    assert rig.state()["healthy"]

    operator.tap("RIGHT")
    assert not rig.state()["healthy"]
    operator.pulse(2)
    assert rig.state()["restarts"] == 0

    rig.run(TIMEOUT_MS - 310 + BOOT_MS + 150)
    assert rig.state()["restarts"] == 1
    assert operator.lines() == ["WATCHDOG RESTART", "see restart.txt"]
    assert not rig.state()["healthy"]
    assert operator.relay()
    assert alarms(rig) == [9, 2]
    traceback = rig.read_file("restart.txt").decode()
    assert traceback.startswith("Traceback")
    assert ", in tick\n" in traceback
    line = sources["tocsin/io/keys.py"].partition("sabotage")[0].count("\n") + 1
    assert f'File "tocsin/io/keys.py", line {line}, in update\n' in traceback
    assert ", in _repeat\n" in traceback
    assert traceback.endswith("\nKeyError: sabotage\n")
