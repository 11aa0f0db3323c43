"""The steps in docs/architecture.md, followed in a copy of the project."""

import re
import textwrap
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
TRIAL = """
from tocsin_host.build import build
from tocsin_host.config import make_config
from tocsin_host.rig import VirtualRig
build(make_config(panel="lamp"), "out")
rig = VirtualRig("out")
rig.power(True)
rig.set_input(1, True)
rig.run(500)
rig.send(b"??")
rig.run(20)
state = rig.state()
print(state["lines"][0].strip(), state["relay"], state["healthy"], rig.receive())
"""


@pytest.mark.slow
def test_the_example_panel_builds_and_runs(add_panel):
    page = (ROOT / "docs/architecture.md").read_text("utf-8")
    spec, panel = map(textwrap.dedent, re.findall(r"(?s)```python\n(.*?) *```", page))
    python = add_panel("lamp", {"spec.py": spec, "panel.py": panel})
    assert python("-c", TRIAL).strip() == "LAMP True True b'11'"
