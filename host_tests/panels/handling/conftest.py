import pytest

from panels.handling.plant import SETTINGS, Plant


def starter(make):
    def start(panel="visual16x2", settings=None, **options):
        return Plant(make(panel=panel, settings=SETTINGS | (settings or {}), **options)).start()

    return start


@pytest.fixture
def start(make_virtual_rig):
    """On CPython alone: the handling has no viper code."""
    return starter(make_virtual_rig)


@pytest.fixture
def start_on_both(make_rig):
    return starter(make_rig)


@pytest.fixture
def plant(start):
    return start()
