import pytest

from modbus.master import Master
from panels.bench import BOOT_MS


def starter(make):
    def start(panel="visual16x2", port="rs485", *, rig=None, **settings):
        """A master on a panel that has just booted. Other keywords are the port's settings."""
        line = {f"{port}.{key}": value for key, value in {"protocol": "modbus", **settings}.items()}
        options = dict(rig or {})
        made = make(panel=panel, settings=line | options.pop("settings", {}), **options)
        made.power(True)
        made.run(BOOT_MS)
        return Master(made, port, settings.get("address", 1))

    return start


@pytest.fixture
def start(make_rig):
    """`rig` holds the keywords for `make_rig`."""
    return starter(make_rig)


@pytest.fixture
def start_virtual(make_virtual_rig):
    """`start` on CPython alone, for what no viper code decides."""
    return starter(make_virtual_rig)


@pytest.fixture
def master(start):
    """On a VISUAL16X2 as it leaves the factory."""
    return start()
