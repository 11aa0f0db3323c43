import pytest

from panels.bench import BOOT_MS, Operator


@pytest.fixture
def switch_on(make_rig):
    """Makes a panel that still shows its start screen. Keywords are `--set` settings."""

    def make(display=None, start_us=0, **settings):
        rig = make_rig(panel="visual16", display=display, settings=settings, start_us=start_us)
        rig.power(True)
        rig.run(BOOT_MS)
        return Operator(rig)

    return make


@pytest.fixture
def panel(switch_on):
    """A panel as it leaves the factory, just switched on."""
    return switch_on()
