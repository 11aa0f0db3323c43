"""A task that keeps raising, on the stock MicroPython image and the RP2040's own watchdog."""

from emulator.booting import boot, until
from panels.bench import Operator
from panels.visual16x2.host import alarms
from tocsin_host.install import modules

KEYS = "tocsin/io/keys.py"
LINE = "self.down = down\n"
SABOTAGE = "        if down == RIGHT: raise KeyError('sabotage')\n"


def test_the_chip_restarts_with_its_alarms_and_keeps_the_traceback(make_emulated_rig, monkeypatch):
    sources = modules.device_sources()
    assert sources[KEYS].count(LINE) == 1
    sources[KEYS] = sources[KEYS].replace(LINE, LINE + SABOTAGE)
    monkeypatch.setattr(modules, "device_sources", lambda: sources)
    rig = make_emulated_rig(settings={"language": "en"})
    operator = Operator(rig)
    boot(rig)
    operator.pulse(9)
    assert rig.state()["healthy"]

    for _ in range(3):
        operator.tap("RIGHT")
    assert not rig.state()["healthy"]
    operator.pulse(2)
    assert rig.state()["restarts"] == 0

    until(rig, lambda: rig.state()["restarts"])
    until(rig, lambda: operator.lines() == ["WATCHDOG RESTART", "see restart.txt"])
    assert rig.state()["restarts"] == 1
    assert not rig.state()["healthy"]
    assert operator.relay()
    assert alarms(rig) == [9, 2]
    traceback = rig.read_file("restart.txt").decode()
    assert traceback.startswith("Traceback")
    assert 'File "tocsin/app.py", line ' in traceback
    line = sources[KEYS].partition("sabotage")[0].count("\n") + 1
    assert f'File "tocsin/io/keys.py", line {line}, in _change\n' in traceback
    assert ", in _keep_running\n" in traceback
    assert traceback.endswith("\nKeyError: sabotage\n")
