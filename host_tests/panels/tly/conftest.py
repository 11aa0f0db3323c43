import gc

import pytest

from panels.tly.room import Room


@pytest.fixture(autouse=True)
def _quick_boots():
    """Each boot collects garbage, and would spend most of its time on pytest's own objects."""
    gc.freeze()
    yield
    gc.unfreeze()


@pytest.fixture
def start(make_virtual_rig):
    """Makes a TLY in service, with the room at 4 °C and the evaporator at -5 °C."""

    def make(**options):
        rig = make_virtual_rig(panel="tly", **options)
        rig.set_pass_us(1000)
        return Room(rig).start()

    return make


@pytest.fixture
def room(start):
    return start()
