"""A rig that runs the firmware's source in this interpreter, under a virtual clock."""

from tocsin_host.rig.base import Rig
from tocsin_host.rig.clock import NEVER, Clock
from tocsin_host.rig.loops import start_tasks
from tocsin_host.rig.points import restless_points
from tocsin_host.rig.processor import PWRON_RESET, Halted, Processor
from tocsin_host.rig.standins import load_firmware

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tocsin.panels import Device

PASS_US = 400
_MOST_TURNSTILE_PASSES = 30
RESTART_US = 22_000  # from a reset to `main.py`
LONGEST_SKIP_MS = 480_000  # under half the period of `ticks_us`, where later looks like earlier


class VirtualRig(Rig):
    """Ticks count from `start_us` at each boot. `firmware` is a package with `boot.Firmware`.

    `run` ends on time unless a task is blocking just then; that task finishes its turn first.
    With `i2c_target=False`, MicroPython is one from before 1.26, without `machine.I2CTarget`.
    """

    def __init__(
        self,
        root: object,
        eeprom: bytes | None = None,
        start_us: int = 0,
        config: "dict[str, Any] | None" = None,
        firmware: str = "tocsin_firmware",
        i2c_target: bool = True,
    ) -> None:
        super().__init__(root, eeprom, config, Clock())
        self._firmware = firmware
        self._i2c_target = i2c_target
        self._start_us = start_us
        self._pass_us = PASS_US
        self._lock_heap = False
        self._processor: Processor | None = None
        self._running: Any = None  # the `Firmware`
        self._scratch: dict[int, int] = {}
        self._rtc_memory = bytearray()
        self._reset_cause = PWRON_RESET
        self._boot_at = NEVER

    def set_pass_us(self, us: int) -> None:
        if us < 1:
            raise ValueError("a pass must take some time")
        self._pass_us = int(us)

    def skip(self, ms: float) -> None:
        """Pass quiet time at once, and then run until every task that fell due has had its turn.

        The ticks and the chips move on and interrupts are served, but the tasks lose the turns
        that they would have had, and the watchdog does not count the time.
        """
        if not 0 <= ms <= LONGEST_SKIP_MS:
            raise ValueError(f"a skip lasts 0 to {LONGEST_SKIP_MS} ms")
        processor = self._processor
        end = self._clock.now + round(ms * 1000)
        if not processor:
            raise ValueError("only a running processor can skip")
        try:
            processor.freeze(end - self._clock.now)
        except Halted:
            self._run_until(end)
        while processor.alive and processor.has_task_due_before(end):
            self._run_until(processor.next_turn() + self._pass_us)
        for _ in range(_MOST_TURNSTILE_PASSES):  # a slow task may only have lined up for its turn
            if processor.alive and processor.turnstile.first:
                self._run_until(processor.next_turn() + self._pass_us)

    def lock_heap(self, on: bool) -> None:
        """A boot always has its heap: the lock applies to tasks and interrupt handlers."""
        self._lock_heap = on
        if self._processor:
            self._processor.lock_heap = on

    def device(self) -> "Device | None":
        """The inside of the running firmware, to look at. It cannot leave the rig's process."""
        supervisor = self._running and self._running.supervisor
        return supervisor.app.device if supervisor else None

    def points(self) -> dict[str, dict[str, bool]]:
        device = self.device()
        return restless_points(device.engine) if device and device.engine else {}

    def _start_processor(self) -> None:
        self._scratch = {}
        self._rtc_memory = bytearray()
        self._reset_cause = PWRON_RESET
        self._boot()

    def _stop_processor(self) -> None:
        self._boot_at = NEVER
        self._running = None
        processor, self._processor = self._processor, None
        if processor:
            processor.alive = False
            processor.drop_tasks()

    def _reset(self, cause: int) -> None:
        self._stop_processor()
        self._release_pins()
        self._restarts += 1
        self._reset_cause = cause
        self._boot_at = self._clock.now + RESTART_US

    def _boot(self) -> None:
        firmware = load_firmware(self._firmware, self.root)
        lines = list(self._lines.values())
        self._boot_at = NEVER
        self._processor = processor = Processor(self._circuit, lines, self._start_us, self._reset)
        processor.reset_cause = self._reset_cause
        processor.scratch = self._scratch
        processor.rtc_memory = self._rtc_memory
        processor.has_i2c_target = self._i2c_target and not processor.is_esp32

        def start(root: str) -> None:
            self._running = firmware(root)
            processor.end_tasks = start_tasks(processor, self._running.main())

        try:
            processor.call(start, self.root)
        except Halted:
            return
        processor.idle_since = self._clock.now
        processor.lock_heap = self._lock_heap

    def _run_until(self, end: int) -> None:
        clock = self._clock
        while True:
            processor = self._processor
            due = processor.next_turn() + self._pass_us if processor else self._boot_at
            try:
                if clock.step(due if due < end else end):
                    continue  # the event may have changed what is due
                if due > end:
                    return
                if processor:
                    processor.run_task()
                else:
                    self._boot()
            except Halted:
                pass
