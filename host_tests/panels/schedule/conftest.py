from functools import partial

import pytest

from panels.handling.plant import SETTINGS
from panels.schedule.site import Site
from panels.schedule.works import Works


@pytest.fixture
def start(make_rig):
    def start_site(board="pico", panel="visual16x2", display=None, **schedule):
        return Site(make_rig(board, panel, display, SETTINGS)).start().apply(**schedule)

    return start_site


@pytest.fixture
def flash(make_virtual_rig, tmp_path):
    """Gives a panel with that project in its flash, before its first start."""
    return partial(Works, make_virtual_rig, tmp_path / "works.toml")
