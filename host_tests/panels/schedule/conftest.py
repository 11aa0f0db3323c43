import pytest

from panels.handling.plant import SETTINGS
from panels.schedule.site import Site


@pytest.fixture
def start(make_rig):
    def start_site(board="pico", panel="visual16x2", display=None, **schedule):
        return Site(make_rig(board, panel, display, SETTINGS)).start().apply(**schedule)

    return start_site
