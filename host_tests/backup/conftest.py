import pytest

from backup.spares import Place
from tocsin_host.install import connection


@pytest.fixture(autouse=True)
def no_real_ports(monkeypatch):
    monkeypatch.setattr(connection.list_ports, "comports", list)


@pytest.fixture
def old(tmp_path):
    return Place(tmp_path / "old")


@pytest.fixture
def spare(tmp_path):
    return Place(tmp_path / "spare")


@pytest.fixture
def file(tmp_path):
    return tmp_path / "panel.json"
