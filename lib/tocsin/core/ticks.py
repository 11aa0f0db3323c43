"""Ticks have 30 bits and wrap: microseconds after 18 minutes, milliseconds after 12 days.

Keep the moment at which something began, never a deadline: a sum could outgrow a small int and
allocate. Stop looking at a moment once its wait is over, or the wrap will bring it back.
"""


def elapsed(now: int, since: int) -> int:
    return (now - since) & 0x3FFFFFFF
