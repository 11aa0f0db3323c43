import pytest

from tocsin_host.files import sources


@pytest.fixture
def small_firmware(tmp_path, monkeypatch):
    """One viper module in place of the device code, which takes seconds to copy."""
    module = tmp_path / "source" / "tocsin_firmware" / "boot.py"
    module.parent.mkdir(parents=True)
    module.write_text("@micropython.viper\ndef run() -> int:\n    return 1\n")
    monkeypatch.setattr(sources, "DEVICE_PACKAGES", (module.parent,))
    return module
