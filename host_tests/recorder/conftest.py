import pytest

from recorder.reader import FAST, boot


def starter(make):
    def start(settings=None, **options):
        """A reader on a panel that has just booted."""
        return boot(make(settings=FAST | (settings or {}), **options))

    return start


@pytest.fixture
def start(make_rig):
    return starter(make_rig)


@pytest.fixture
def start_virtual(make_virtual_rig):
    return starter(make_virtual_rig)
