import pytest

from panels.bench import Operator


@pytest.fixture
def start(make_rig):
    """Makes a panel in service, and returns its operator. Keywords are `--set` settings."""

    def make(display=None, **settings):
        return Operator(make_rig(display=display, settings=settings)).start()

    return make


@pytest.fixture
def panel(start):
    """A panel as it leaves the factory."""
    return start()
