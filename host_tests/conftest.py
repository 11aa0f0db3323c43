"""Rigs for the tests. Each starts unpowered, and fails its test if a chip's rules were broken."""

import gc
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import hypothesis
import pytest

from tocsin_host.config import make_config
from tocsin_host.emulator.image import ImageError, find_image
from tocsin_host.install.build import build
from tocsin_host.rig.line import Line
from tocsin_host.rig.remote import (
    RUNTIMES,
    Interpreter,
    MicroPythonError,
    RemoteRig,
    find_micropython,
)
from tocsin_host.rig.virtual import VirtualRig

pytest_plugins = ["devices"]

ROOT = Path(__file__).parents[1]

hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis.settings.load_profile("seeded")


def pytest_itemcollected(item):
    """A test gets the marks of the tools that its fixtures and its runtime bring in."""
    for fixture, mark in (("uf2", "emulator"), ("browser", "browser")):
        if fixture in item.fixturenames:
            item.add_marker(mark)
    if hasattr(item, "callspec") and item.callspec.params.get("runtime") == "micropython":
        item.add_marker("micropython")


def pytest_runtest_setup():
    """Each boot collects garbage, and would spend most of its time on pytest's own objects."""
    gc.collect()
    gc.freeze()


@pytest.fixture(params=RUNTIMES)
def runtime(request):
    if request.param == "micropython":
        try:
            find_micropython()
        except MicroPythonError as error:
            pytest.skip(str(error))
    return request.param


@pytest.fixture(scope="session")
def shared_interpreter():
    """Gives this worker's MicroPython process, and a new one if a test has crashed it."""
    started = []

    def get():
        if not (started and started[-1].is_running()):
            started.append(Interpreter())
        return started[-1]

    yield get
    for interpreter in started:
        interpreter.close()


def write_config(config, root):
    (root / "config.json").write_text(json.dumps(config))


def rig_factory(tmp_path_factory, open_rig, install=write_config):
    """The body of a fixture. `strict=False` is for a test that breaks the rules on purpose."""
    rigs = []

    def make(
        board="pico", panel="visual16x2", display=None, settings=None, *, strict=True, **options
    ):
        root = tmp_path_factory.mktemp("board")
        install(make_config(board, panel, display, settings or {}), root)
        rigs.append((open_rig(root, **options), strict))
        return rigs[-1][0]

    yield make
    violations = [breach for rig, strict in rigs if strict for breach in rig.violations()]
    for rig, _ in rigs:
        rig.close()
    assert not violations


@pytest.fixture
def make_rig(runtime, shared_interpreter, tmp_path_factory):
    """Makes rigs on each runtime. Other keywords, such as `eeprom`, go to `VirtualRig`."""

    def open_remote(root, **options):
        return RemoteRig(root, interpreter=shared_interpreter(), **options)

    yield from rig_factory(tmp_path_factory, VirtualRig if runtime == "cpython" else open_remote)


@pytest.fixture
def make_virtual_rig(tmp_path_factory):
    """`make_rig` on CPython alone."""
    yield from rig_factory(tmp_path_factory, VirtualRig)


@pytest.fixture
def echoing_transceiver(monkeypatch):
    """A board on CPython hears each byte that it sends."""
    end_byte = Line.end_byte

    def end_and_hear(line, byte):
        end_byte(line, byte)
        line._deliver(byte)

    monkeypatch.setattr(Line, "end_byte", end_and_hear)


@pytest.fixture
def add_panel(tmp_path):
    """Adds a panel's files to a copy of the project, and registers it as docs/architecture.md says.

    It returns a function that runs Python in that copy, and gives what it has printed.
    """
    copy = tmp_path / "project"
    sources = ("lib", "firmware", "tools")

    def python(*arguments):
        path = {"PYTHONPATH": os.pathsep.join(str(copy / folder) for folder in sources)}
        result = subprocess.run(
            [sys.executable, *arguments],
            cwd=copy,
            env=os.environ | path,
            capture_output=True,
            text=True,
            check=False,
        )
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout

    def add(name, files):
        for folder in (*sources, "boards", "host_tests"):
            shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("*.pyc*"))
        shutil.copy(ROOT / "pyproject.toml", copy)
        panels = copy / "lib/tocsin/panels"
        (panels / name).mkdir()
        for file, text in {"__init__.py": "", **files}.items():
            (panels / name / file).write_text(text, "utf-8")
        branch = f'    elif name == "{name}":\n'
        branch += f"        from tocsin.panels.{name}.panel import create\n"
        registry = (panels / "__init__.py").read_text("utf-8")
        registry = registry.replace("PANELS = {", f'PANELS = {{"{name}": 99, ')
        registry = registry.replace("    else:\n", branch + "    else:\n")
        (panels / "__init__.py").write_text(registry, "utf-8")
        return python

    return add


@pytest.fixture(scope="session")
def uf2():
    """The stock MicroPython image. A test that needs the emulator skips without it."""
    for module in ("rp2040py", "littlefs", "Cython"):
        pytest.importorskip(module, reason="The emulator needs: pip install 'tocsin[emulator]'")
    if not shutil.which("cl" if os.name == "nt" else "cc"):
        pytest.skip("The emulator needs a C compiler")
    try:
        return find_image()
    except ImageError as error:
        pytest.skip(str(error))


@pytest.fixture
def make_emulated_rig(uf2, tmp_path_factory):
    """`make_rig` on an emulated Pico that boots the output of `tocsin build`."""
    from tocsin_host.emulator import EmulatedRig

    yield from rig_factory(tmp_path_factory, EmulatedRig, install=build)
