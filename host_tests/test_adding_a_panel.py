"""The steps in docs/architecture.md, followed in a copy of the project."""

import re
import textwrap
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
TRIAL = """
from tocsin_host.install.build import build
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


# The host modules of a panel: the folder in which release 0.1 had each, and what it holds.
HOST_FILES = {
    "dialect.py": (
        "dialects/lamp.py",
        """
        from tocsin_host.config import Config
        from tocsin_host.dialects.base import Buffered, Frame
        from tocsin_host.dialects.notation import quoted
        examples = (("?", "ask"),)
        line = {"baud": 9600, "parity": "none", "stop": 1, "address": 1}
        binary = False
        def encode(command, address):
            return command.encode()
        class Decoder(Buffered):
            def _request(self, data, silent):
                return Frame(data[:1], True, "ask", answered=True)
            def _reply(self, data, silent):
                return Frame(data[:1], False, quoted(data[:1]))
        def decoder(address, config=None):
            return Decoder()
        """,
    ),
    "example.py": (
        "sim/panels/lamp.py",
        """
        from tocsin_host.sim.panels.example import Example
        EXAMPLE = Example(b"?", "ask for the lamp", b"0", demo=list)
        """,
    ),
    "project.py": (
        "project/panels/lamp.py",
        """
        from tocsin_host.project import messages
        from tocsin_host.project.characters import Charset
        from tocsin_host.project.draft import Form
        SECTIONS = (messages.read,)
        EXAMPLE = ""
        MESSAGES = {0: ["LAMP TEXT"]}
        def form(config):
            return Form(range(1), lines=1, width=16, charset=Charset("rom", is_choice=False))
        """,
    ),
    "program.py": (
        "program/lamp.py",
        """
        from tocsin_host.clients.wire import NoAnswerError
        from tocsin_host.errors import UserError
        from tocsin_host.program.plan import Step
        from tocsin_host.project.model import Project
        def steps(project, route):
            return [Step("the text", b"?", b"0")]
        """,
    ),
    "transcript.txt": (
        "transcripts/shipped/lamp.txt",
        """\
        tocsin transcript 1
        panel lamp
        > ?
        < 0
        """,
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("layout", ["one folder", "release 0.1"])
def test_the_host_tools_find_a_new_panels_modules(add_panel, tmp_path, layout):
    lamp = ROOT / "host_tests/released/samples/lamp"
    python = add_panel("lamp", {path.name: path.read_text("utf-8") for path in lamp.glob("*.py")})
    host = tmp_path / "project/tools/tocsin_host"
    for name, (earlier, text) in HOST_FILES.items():
        path = host / (earlier if layout == "release 0.1" else f"panels/lamp/{name}")
        path.parent.mkdir(exist_ok=True)
        path.write_text(textwrap.dedent(text), "utf-8")

    python("-m", "tocsin_host", "replay", "lamp")
    python("-m", "tocsin_host", "init", "lamp.toml", "--panel", "lamp")
    python("-m", "tocsin_host", "build", "lamp.toml", "--out", "out")
    assert "LAMP TEXT" in (tmp_path / "project/lamp.toml").read_text("utf-8")
    assert "\npanel 3f 30\n" in (tmp_path / "project/out/project.txt").read_text("ascii")
    hint = "from tocsin_host.sim.panels import example_of; print(example_of('lamp').frame_purpose)"
    assert python("-c", hint) == "ask for the lamp\n"
