"""The steps in docs/architecture.md, followed in a copy of the project."""

import os
import re
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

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


def test_the_example_panel_builds_and_runs(tmp_path):
    for folder in ("lib", "firmware", "tools", "boards"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    page = (ROOT / "docs/architecture.md").read_text("utf-8")
    spec, panel = map(textwrap.dedent, re.findall(r"(?s)```python\n(.*?) *```", page))
    panels = tmp_path / "lib/tocsin/panels"
    (panels / "lamp").mkdir()
    for name, text in (("__init__", ""), ("spec", spec), ("panel", panel)):
        (panels / f"lamp/{name}.py").write_text(text)
    branch = '    elif name == "lamp":\n        from tocsin.panels.lamp.panel import create\n'
    registry = (panels / "__init__.py").read_text().replace("PANELS = {", 'PANELS = {"lamp": 99, ')
    (panels / "__init__.py").write_text(registry.replace("    else:\n", branch + "    else:\n"))

    path = {"PYTHONPATH": os.pathsep.join(("lib", "firmware", "tools"))}
    result = subprocess.run(
        [sys.executable, "-c", TRIAL],
        cwd=tmp_path,
        env=os.environ | path,
        capture_output=True,
        text=True,
        check=False,
    )
    assert result.stdout.strip() == "LAMP True True b'11'", result.stderr
