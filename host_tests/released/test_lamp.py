"""A panel that was written from the first release's docs still works as it is."""

import pytest

from released.outside import SAMPLES


@pytest.mark.slow
def test_the_lamp_panel(add_panel):
    files = {name: (SAMPLES / "lamp" / name).read_text("utf-8") for name in ("spec.py", "panel.py")}
    python = add_panel("lamp", files)
    python("-m", "pytest", "host_tests/released/lamp_trial.py")
