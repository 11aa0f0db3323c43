"""Waits for an emulated Pico to start, which takes it much longer than a virtual rig."""

_LONGEST_MS = 3000  # only so that a test ends: the benchmark judges the time
_LOOK_MS = 10
_CATCH_UP_MS = 600  # for the display's set-up and the store's first reads


def until(rig, condition):
    for _ in range(_LONGEST_MS // _LOOK_MS):
        if condition():
            return
        rig.run(_LOOK_MS)
    raise AssertionError(f"it did not happen, and the display shows {rig.state()['lines']}")


def boot(rig):
    """Power on, if it is off, and run until the panel is in service."""
    rig.power(True)
    until(rig, lambda: rig.state()["healthy"])
    rig.run(_CATCH_UP_MS)
    return rig
