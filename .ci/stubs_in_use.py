"""Proof that the device code is checked against MicroPython's library. Never run.

The plain lines fail against CPython's library. The marked ones would pass if their module were
unknown to mypy, and an ignore that is not needed is an error.
"""

import asyncio
import time

import machine

time.ticks_diff(time.ticks_ms(), time.ticks_ms())
pause = asyncio.sleep_ms

time.perf_counter()  # type: ignore[attr-defined]
machine.Pin(0).no_such_method()  # type: ignore[attr-defined]
