import pytest

from panels.tly.room import Room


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
