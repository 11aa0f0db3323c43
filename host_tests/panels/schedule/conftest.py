import pytest

from panels.handling.plant import SETTINGS
from panels.schedule.site import Site


def starter(make):
    def start(board="pico", panel="visual16x2", display=None, settings=None, **schedule):
        site = Site(make(board, panel, display, SETTINGS | (settings or {}))).start()
        return site.apply(**schedule)

    return start


@pytest.fixture
def start(make_virtual_rig):
    return starter(make_virtual_rig)


@pytest.fixture
def start_on_both(make_rig):
    return starter(make_rig)
