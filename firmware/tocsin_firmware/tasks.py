"""The three tasks. A turn of the scheduler costs 275 µs on a Pico, so there are no more.

A task that raises dooms the watchdog but carries on, so that alarms are still taken in and saved
until the restart.
"""

import asyncio

from tocsin.alarms import health as faults
from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from tocsin.app import Device
    from tocsin_firmware.hardware import Hardware
    from tocsin_firmware.watchdog import Watchdog

_TICK_MS = const(10)
_CHECK_MS = const(50)
_STALLED_CHECKS = const(10)

_SERVE = const(1)
_TICK = const(2)
_BOTH = const(3)


class Tasks:
    def __init__(self, device: "Device", hardware: "Hardware", watchdog: "Watchdog") -> None:
        self._device = device
        self._hardware = hardware
        self._watchdog = watchdog
        self._alive = 0  # the tasks that have had a turn since the watchdog was fed
        self._checks = 0  # likewise

    async def run(self) -> None:
        self._watchdog.start()  # only here, where the boot answers a Ctrl-C by stopping it
        asyncio.create_task(self._repeat(self._device.serve, 0, _SERVE))
        asyncio.create_task(self._repeat(self._device.tick, _TICK_MS, _TICK))
        await self._repeat(self._supervise, _CHECK_MS, 0)

    async def _repeat(self, work: "Callable[[], None]", pause_ms: int, task: int) -> None:
        while True:
            try:
                work()
                self._alive |= task
            except Exception as error:  # noqa: BLE001  whatever it is, the cure is a restart
                self._doom(error)
            await asyncio.sleep_ms(pause_ms)

    def _supervise(self) -> None:
        self._checks += 1
        if self._alive == _BOTH:
            self._alive = self._checks = 0
            self._watchdog.feed()
        elif self._checks == _STALLED_CHECKS:
            self._doom("The %s task stopped.\n" % ("tick" if self._alive & _SERVE else "serve"))
        self._hardware.check()
        self._device.check()

    def _doom(self, reason: "Exception | str") -> None:
        self._hardware.healthy.set(False)
        self._device.health.lasting |= faults.RESTARTED
        self._watchdog.doom(reason)
        self._device.finish_transfer()
