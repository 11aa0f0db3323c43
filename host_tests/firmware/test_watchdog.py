"""A task that raises, spins or starves. The tests put the fault into the running firmware."""

import os
import sys
from pathlib import Path

import pytest

from panels.bench import BOOT_MS, Operator
from panels.visual16x2.host import alarms
from tocsin.app import Device
from tocsin.scheduler import Scheduler
from tocsin_host.rig.processor import WDT_RESET, Halted, Processor
from tocsin_host.rig.standins import asyncio, machine, time

TIMEOUT_MS = 2000
RESTART_MS = TIMEOUT_MS + BOOT_MS + 100
NOTICE = ["WATCHDOG RESTART", "see restart.txt"]
HUNG = "The tasks stood still for 2 s"
PAUSES_MS = {"serve": 0, "tick": 10, "check": 50}  # by which the scheduler knows the tasks


class Saboteur:
    """A fault lasts until the next boot, unless it is `chronic`."""

    def __init__(self, monkeypatch):
        self.chronic = False
        self._actions = {}
        self._starved = None
        self._victim = None
        for task in PAUSES_MS:
            owner = Scheduler if task == "serve" else Device
            monkeypatch.setattr(owner, task, self._wrap(task, getattr(owner, task)))
        sleep_ms = asyncio.sleep_ms
        monkeypatch.setattr(asyncio, "sleep_ms", lambda ms: sleep_ms(self._pause(ms)))

    def does(self, task, action):
        self._actions, self._starved, self._victim = {task: action}, None, Processor.current

    def raises(self, task, error):
        def fail():
            raise error

        self.does(task, fail)

    def spins(self, task):
        def spin():
            while True:
                time.sleep_us(100)

        self.does(task, spin)

    def starves(self, task):
        self._actions, self._starved, self._victim = {}, PAUSES_MS[task], Processor.current

    def _at_work(self):
        return self.chronic or Processor.current is self._victim

    def _pause(self, ms):
        return 3_600_000 if ms == self._starved and self._at_work() else ms

    def _wrap(self, task, work):
        def turn(owner):
            work(owner)
            if task in self._actions and self._at_work():
                self._actions[task]()

        return turn


@pytest.fixture
def saboteur(monkeypatch):
    return Saboteur(monkeypatch)


@pytest.fixture(params=["pico", "esp32"])
def panel(request, make_virtual_rig, saboteur):
    """In service, with alarms 9 and 4 latched and their inputs back to normal."""
    rig = make_virtual_rig(request.param, settings={"language": "en"})
    rig.power(True)
    rig.run(BOOT_MS)
    operator = Operator(rig)
    operator.pulse(9, ms=30)
    operator.pulse(4, ms=30)
    assert rig.state()["healthy"]
    rig.start_trace()
    return operator


def note(panel):
    return Path(panel.rig.root, "restart.txt")


def watchdog_module():
    return sys.modules["tocsin_firmware.watchdog"]


def ms_until_unhealthy(rig, since_us):
    """Fails if the output has come back since."""
    [(when, level)] = [(at, level) for at, what, level in rig.trace() if what == "healthy"]
    assert not level
    return (when - since_us) / 1000


def assert_restarted(panel, latched, reason):
    assert panel.rig.state()["restarts"] == 1
    assert alarms(panel.rig) == latched
    assert panel.relay()
    assert panel.lines() == NOTICE
    assert reason in note(panel).read_text()


def assert_nothing_reported(panel):
    assert panel.rig.state()["healthy"]
    assert panel.lines() != NOTICE
    assert alarms(panel.rig) == [9, 4]


@pytest.mark.parametrize("task", PAUSES_MS)
def test_a_task_that_raises(panel, saboteur, task):
    rig = panel.rig
    began = rig.now_us()
    saboteur.raises(task, KeyError("sabotage"))
    rig.run(1000)
    panel.pulse(2, ms=30)
    assert rig.state()["restarts"] == 0
    rig.run(RESTART_MS - 1150)
    assert ms_until_unhealthy(rig, began) < PAUSES_MS[task] + 10
    assert_restarted(panel, [9, 4, 2], "KeyError('sabotage')")


@pytest.mark.parametrize("task", PAUSES_MS)
def test_a_task_that_spins(panel, saboteur, task):
    """Nothing runs meanwhile, so a new alarm is seen only if it is still there afterwards."""
    rig = panel.rig
    began = rig.now_us()
    saboteur.spins(task)
    rig.set_input(2, True, after_ms=1000)
    rig.run(RESTART_MS)
    assert ms_until_unhealthy(rig, began) < TIMEOUT_MS + 60
    assert_restarted(panel, [9, 4, 2], HUNG)


@pytest.mark.parametrize(
    ("task", "unhealthy_ms", "latched", "reason"),
    [
        ("serve", 600, [9, 4], "The serve task stopped."),  # it is the one that takes alarms in
        ("tick", 600, [9, 4, 2], "The tick task stopped."),
        ("check", TIMEOUT_MS + 60, [9, 4, 2], HUNG),
    ],
)
def test_a_task_that_gets_no_turn(panel, saboteur, task, unhealthy_ms, latched, reason):
    rig = panel.rig
    began = rig.now_us()
    saboteur.starves(task)
    rig.run(1000)
    panel.pulse(2, ms=30)
    rig.run(RESTART_MS - 1150)
    assert ms_until_unhealthy(rig, began) < unhealthy_ms
    assert_restarted(panel, latched, reason)


def test_the_report_ends_after_10_s_and_the_reason_stays(panel, saboteur):
    saboteur.raises("tick", KeyError("sabotage"))
    panel.rig.run(TIMEOUT_MS + 9500)
    assert not panel.rig.state()["healthy"]
    panel.rig.run(1000)
    assert_nothing_reported(panel)
    assert panel.rig.state()["restarts"] == 1
    assert "sabotage" in note(panel).read_text()


def test_a_slow_turn_is_no_fault(panel, saboteur):
    pauses = [1800]
    saboteur.does("serve", lambda: pauses and time.sleep_ms(pauses.pop()))
    panel.rig.run(1800 + RESTART_MS)
    assert not [event for event in panel.rig.trace() if event[1] == "healthy"]
    assert panel.rig.state()["restarts"] == 0
    assert not note(panel).exists()


def test_the_first_reason_is_kept(panel, saboteur):
    saboteur.raises("tick", KeyError("cause"))
    panel.rig.run(100)
    saboteur.raises("serve", KeyError("effect"))
    panel.rig.run(100)
    saboteur.spins("serve")
    panel.rig.run(RESTART_MS - 200)
    assert_restarted(panel, [9, 4], "cause")


def test_a_power_on_reports_nothing(panel):
    panel.rig.power(False)
    panel.start()
    assert_nothing_reported(panel)
    assert not note(panel).exists()


def test_a_stopped_watchdog_waits_and_the_reset_after_it_reports_nothing(panel, monkeypatch):
    """What the boot does at a Ctrl-C, and then what `mpremote reset` does."""
    watchdog = watchdog_module().Watchdog
    fed = []
    with monkeypatch.context() as patch:
        patch.setattr(watchdog, "feed", lambda self: fed.insert(0, self))
        panel.rig.run(200)
    Processor.current.drop_tasks()
    fed[0].stop()
    panel.rig.run(3_600_000)
    assert panel.rig.state()["restarts"] == 0
    with pytest.raises(Halted):
        machine.reset()
    panel.rig.run(BOOT_MS + 100)
    assert_nothing_reported(panel)
    assert not note(panel).exists()


def test_another_watchdog_of_the_chip_is_not_taken_for_ours(panel):
    """An ESP32's boot ROM has one, which can fire before MicroPython has ever run."""
    panel.rig.power(False)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(machine, "reset_cause", lambda: WDT_RESET)
        panel.start()
    assert_nothing_reported(panel)
    assert not note(panel).exists()


@pytest.mark.parametrize("fault", ["raises", "spins"])
def test_a_crash_loop_writes_its_reason_once(panel, saboteur, fault):
    rig = panel.rig
    saboteur.chronic = True
    if fault == "raises":
        saboteur.raises("check", KeyError("sabotage"))
    else:
        saboteur.spins("check")
    rig.run(RESTART_MS)
    files = [Path(rig.root), *Path(rig.root).iterdir()]
    assert note(panel) in files
    for file in files:
        os.utime(file, (0, 0))
    rig.run(2 * RESTART_MS)
    assert rig.state()["restarts"] >= 3
    assert [file for file in files if file.stat().st_mtime] == []
    assert True not in [level for _, what, level in rig.trace() if what == "healthy"]


def test_a_fault_from_before_a_power_cut_is_not_blamed_for_a_later_hang(panel, saboteur):
    saboteur.raises("tick", KeyError("long ago"))
    panel.rig.run(500)
    panel.power_cycle()
    assert_nothing_reported(panel)
    saboteur.spins("serve")
    panel.rig.run(RESTART_MS)
    assert_restarted(panel, [9, 4], HUNG)
    assert "long ago" not in note(panel).read_text()


@pytest.mark.parametrize("error", [OSError(28), MemoryError()], ids=["flash", "heap"])
def test_no_room_for_the_reason(panel, saboteur, monkeypatch, error):
    def refuse(*_):
        raise error

    note(panel).write_text("An older reason.\n")
    with monkeypatch.context() as patch:
        patch.setattr(watchdog_module(), "open", refuse, raising=False)
        saboteur.raises("serve", KeyError("sabotage"))
        panel.rig.run(1000)
    panel.pulse(2, ms=30)
    panel.rig.run(RESTART_MS - 1150)
    assert_restarted(panel, [9, 4, 2], "the reason could not be written")
