"""A timer is a count of milliseconds, fed by the steps of the control law: it never sees a wrap."""

from tocsin.core.viper import const

STOPPED = const(-1)  # shorter than any delay, even than none
LONG_AGO = const(400_000_000)  # longer than any delay, and where a timer stays


def timed(ms: int, running: bool, step_ms: int) -> int:
    """For how long something has been so, a step later. The step in which it began counts 0."""
    if not running:
        return STOPPED
    return 0 if ms < 0 else min(ms + step_ms, LONG_AGO)
