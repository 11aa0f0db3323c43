"""A task that raises, spins or starves. The tests put the fault into the running firmware."""

import os
import sys
from pathlib import Path

import pytest

from panels.bench import BOOT_MS, Operator
from panels.visual16x2.host import alarms, ask
from tocsin.alarms.engine import Engine
from tocsin.core import ticks
from tocsin.panels.visual.panel import VisualPanel
from tocsin_host.rig.processor import WDT_RESET, Halted, Processor
from tocsin_host.rig.standins import machine, time

TIMEOUTS_MS = {"pico": 2000, "esp32": 5000}
NOTICE = ["WATCHDOG RESTART", "see restart.txt"]
HUNG = "The tasks stood still"
TASKS = ["Inputs", "PercentLink", "ModbusLink", "App", "Hd44780", "Store", "Health"]


class Saboteur:
    """Acts when a component's task pauses. A fault lasts until the next boot, unless `chronic`."""

    def __init__(self, monkeypatch):
        self.chronic = False
        self._task = self._action = self._victim = None
        sleep_ms = ticks.sleep_ms
        monkeypatch.setattr(ticks, "sleep_ms", lambda ms: sleep_ms(self._pause(ms)))

    def does(self, task, action):
        """What the action returns is added to the pause."""
        self._task, self._action, self._victim = task, action, Processor.current

    def raises(self, task, error, times=10**9):
        left = iter(range(times, 0, -1))

        def fail():
            if next(left, 0):
                raise error

        self.does(task, fail)

    def spins(self, task):
        def spin():
            while True:
                time.sleep_us(100)

        self.does(task, spin)

    def starves(self, task):
        self.does(task, lambda: 3_600_000)

    def _pause(self, ms):
        pausing = type(sys._getframe(3).f_locals.get("self")).__name__
        if pausing == self._task and (self.chronic or Processor.current is self._victim):
            return ms + (self._action() or 0)
        return ms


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
    operator.timeout_ms = TIMEOUTS_MS[request.param]
    operator.restart_ms = operator.timeout_ms + BOOT_MS + 200
    rig.set_pass_us(1000)
    return operator


def note(panel):
    return Path(panel.rig.root, "restart.txt")


def watchdog_module():
    return sys.modules["tocsin_firmware.supervisor"]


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


@pytest.mark.parametrize("task", TASKS)
def test_a_task_that_raises_is_started_again_and_reported(panel, saboteur, task):
    rig = panel.rig
    began = rig.now_us()
    saboteur.raises(task, KeyError("sabotage"), times=1)
    rig.run(200)
    assert panel.lines() == ["TASK RESTARTED", "see restart.txt"]
    panel.pulse(2, ms=30)
    assert ms_until_unhealthy(rig, began) < 60
    assert "KeyError('sabotage')" in note(panel).read_text()
    assert (alarms(rig), rig.state()["restarts"]) == ([9, 4, 2], 0)


@pytest.fixture
def fail_once(monkeypatch):
    """The heap is full at the next call of a method."""

    def arm(owner, name):
        method = getattr(owner, name)

        def fail(*_):
            monkeypatch.setattr(owner, name, method)
            raise MemoryError

        monkeypatch.setattr(owner, name, fail)

    return arm


@pytest.mark.parametrize(
    "place", [(VisualPanel, "on_input"), (Engine, "tell"), (Engine, "_following")]
)
def test_the_input_at_which_a_task_raises_is_not_lost(panel, fail_once, place):
    panel.tap("MUTE")
    fail_once(*place)
    panel.rig.set_input(2, True)
    panel.rig.set_input(3, True)
    panel.rig.run(100)
    panel.open(2, 3)
    ask(panel.rig, "Q003")
    assert (alarms(panel.rig), panel.relay()) == ([9, 4, 2], True)


def test_the_command_at_which_a_task_raises_still_sounds(panel, fail_once):
    panel.tap("MUTE")
    fail_once(Engine, "_following")
    assert ask(panel.rig, "W002") is None
    assert (alarms(panel.rig), panel.relay()) == ([9, 4, 2], True)


def test_the_parameters_at_which_a_task_raises_still_apply(panel, fail_once):
    fail_once(Engine, "set_latching")
    assert ask(panel.rig, "s2000000000000000OPS") is None
    assert alarms(panel.rig) == [9, 4, 1]


@pytest.mark.parametrize("method", ["restore", "_following"])
def test_a_task_that_raises_as_the_alarms_come_back_loses_none(panel, fail_once, method):
    panel.rig.power(False)
    fail_once(Engine, method)
    panel.start().rig.run(500)
    assert (alarms(panel.rig), panel.relay()) == ([9, 4], True)
    ask(panel.rig, "Q004")
    assert (alarms(panel.rig), panel.relay()) == ([9], True)


@pytest.mark.parametrize("task", ["PercentLink", "Hd44780", "Health"])
def test_a_task_that_keeps_raising_has_the_board_restarted(panel, saboteur, task):
    rig = panel.rig
    began = rig.now_us()
    saboteur.raises(task, KeyError("sabotage"))
    rig.run(1000)
    panel.pulse(2, ms=30)
    assert rig.state()["restarts"] == 0
    rig.run(panel.restart_ms - 1150)
    assert ms_until_unhealthy(rig, began) < 60
    assert_restarted(panel, [9, 4, 2], "KeyError('sabotage')")


@pytest.mark.parametrize("task", ["PercentLink", "Supervisor"])
def test_a_task_that_spins(panel, saboteur, task):
    """Nothing runs meanwhile, so a new alarm is seen only if it is still there afterwards."""
    rig = panel.rig
    began = rig.now_us()
    saboteur.spins(task)
    rig.set_input(2, True, after_ms=1000)
    rig.run(panel.restart_ms)
    assert ms_until_unhealthy(rig, began) < panel.timeout_ms + 60
    assert_restarted(panel, [9, 4, 2], HUNG)


@pytest.mark.parametrize(
    ("task", "unhealthy_ms", "latched", "reason"),
    [
        ("Inputs", 700, [9, 4], "The task of Inputs stopped."),
        ("App", 700, [9, 4, 2], "The task of App stopped."),
        ("Supervisor", 5060, [9, 4, 2], HUNG),
    ],
)
def test_a_task_that_gets_no_turn(panel, saboteur, task, unhealthy_ms, latched, reason):
    rig = panel.rig
    began = rig.now_us()
    saboteur.starves(task)
    rig.run(1000)
    panel.pulse(2, ms=30)
    rig.run(panel.restart_ms - 1150)
    assert ms_until_unhealthy(rig, began) < unhealthy_ms
    assert_restarted(panel, latched, reason)


def test_the_report_ends_after_10_s_and_the_reason_stays(panel, saboteur):
    saboteur.raises("App", KeyError("sabotage"))
    panel.rig.run(panel.timeout_ms + 9500)
    assert not panel.rig.state()["healthy"]
    panel.rig.run(1000)
    assert_nothing_reported(panel)
    assert panel.rig.state()["restarts"] == 1
    assert "sabotage" in note(panel).read_text()


def test_a_slow_turn_is_no_fault(panel, saboteur):
    pauses = [1800]
    saboteur.does("PercentLink", lambda: time.sleep_ms(pauses.pop()) if pauses else 0)
    panel.rig.run(1800 + panel.restart_ms)
    assert not [event for event in panel.rig.trace() if event[1] == "healthy"]
    assert panel.rig.state()["restarts"] == 0
    assert not note(panel).exists()


def test_the_first_reason_is_kept(panel, saboteur):
    saboteur.raises("App", KeyError("cause"))
    panel.rig.run(100)
    saboteur.raises("PercentLink", KeyError("effect"))
    panel.rig.run(100)
    saboteur.spins("PercentLink")
    panel.rig.run(panel.restart_ms - 200)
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
        saboteur.raises("Health", KeyError("sabotage"))
    else:
        saboteur.spins("Health")
    rig.run(panel.restart_ms)
    files = [Path(rig.root), *Path(rig.root).iterdir()]
    assert note(panel) in files
    for file in files:
        os.utime(file, (0, 0))
    rig.run(2 * panel.restart_ms)
    assert rig.state()["restarts"] >= 3
    assert [file for file in files if file.stat().st_mtime] == []
    assert True not in [level for _, what, level in rig.trace() if what == "healthy"]


def test_a_fault_from_before_a_power_cut_is_not_blamed_for_a_later_hang(panel, saboteur):
    saboteur.raises("App", KeyError("long ago"))
    panel.rig.run(500)
    panel.power_cycle()
    assert_nothing_reported(panel)
    saboteur.spins("PercentLink")
    panel.rig.run(panel.restart_ms)
    assert_restarted(panel, [9, 4], HUNG)
    assert "long ago" not in note(panel).read_text()


@pytest.mark.parametrize("error", [OSError(28), MemoryError()], ids=["flash", "heap"])
def test_no_room_for_the_reason(panel, saboteur, monkeypatch, error):
    def refuse(*_):
        raise error

    note(panel).write_text("An older reason.\n")
    with monkeypatch.context() as patch:
        patch.setattr(watchdog_module(), "open", refuse, raising=False)
        saboteur.raises("PercentLink", KeyError("sabotage"))
        panel.rig.run(1000)
    panel.pulse(2, ms=30)
    panel.rig.run(panel.restart_ms - 1150)
    assert_restarted(panel, [9, 4, 2], "the reason could not be written")
