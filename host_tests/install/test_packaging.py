"""Installed away from the checkout, from a wheel or a git URL, the commands still work."""

import os
import re
import shutil
import socket
import subprocess
import sys
import sysconfig
import time
import venv
from pathlib import Path

import pytest

from tocsin_host.boards import board_names
from tocsin_host.config import make_config
from tocsin_host.install.build import board_files

pytestmark = pytest.mark.slow

CHECKOUT = Path(__file__).parents[2]
ENVIRONMENT = {
    name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "GIT_"))
}


def run(*command, cwd):
    done = subprocess.run(
        command, cwd=cwd, env=ENVIRONMENT, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def wheel(source):
    """Built from the sdist, so that what the sdist lacks is missed too."""
    run(sys.executable, "-m", "build", "--no-isolation", cwd=source)
    [built] = source.glob("dist/*.whl")
    return built


def git_url(source):
    if not shutil.which("git"):
        pytest.skip("needs git")
    identity = ("-c", "user.name=Test", "-c", "user.email=test@example.invalid")
    run("git", "init", cwd=source)
    run("git", "add", ".", cwd=source)
    run("git", *identity, "commit", "--no-gpg-sign", "-m", "Snapshot", cwd=source)
    return f"git+{source.as_uri()}"


@pytest.fixture(scope="module", params=[wheel, git_url])
def tocsin(request, tmp_path_factory):
    """The `tocsin` command of a new virtual environment."""
    home = tmp_path_factory.mktemp("installed")
    source = home / "source"
    for name in ("boards", "firmware", "lib", "tools"):
        shutil.copytree(CHECKOUT / name, source / name)
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(CHECKOUT / name, source)

    venv.create(home / "venv")
    paths = sysconfig.get_paths("venv", vars=dict.fromkeys(("base", "platbase"), home / "venv"))
    python = shutil.which("python", path=paths["scripts"])
    # This lends it our dependencies but not the checkout: a folder named in a .pth file does not
    # have its own .pth files read.
    Path(paths["purelib"], "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    offline = ("--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir")
    install = ("install", *offline, "--disable-pip-version-check", "--ignore-installed")
    run(python, "-m", "pip", *install, request.param(source), cwd=home)
    shutil.rmtree(source, ignore_errors=True)

    for package in ("tocsin", "tocsin_firmware", "tocsin_host"):
        origin = run(python, "-c", f"import {package}; print({package}.__file__)", cwd=home)
        assert Path(origin.strip()).is_relative_to(home / "venv")
    return shutil.which("tocsin", path=paths["scripts"])


def test_build_gives_what_the_checkout_gives(tocsin, tmp_path):
    offered = re.findall(r"[\w-]+", re.sub(r"-\n +", "-", run(tocsin, "build", "-h", cwd=tmp_path)))
    assert set(board_names()) <= set(offered)
    for board, panel in (("esp32", "visual16x2"), ("pico-hx711", "pw20i")):
        run(tocsin, "build", "--board", board, "--panel", panel, "--out", board, cwd=tmp_path)
        for name, data in board_files(make_config(board, panel)).items():
            assert (tmp_path / board / name).read_bytes() == data


def test_the_example_ships_with_its_sheet(tocsin, tmp_path):
    run(tocsin, "init", "--example", "boiler-house", cwd=tmp_path)
    assert "No problems" in run(tocsin, "check", cwd=tmp_path)


def test_sim_answers_a_poll(tocsin, tmp_path):
    with (
        socket.create_server(("127.0.0.1", 0)) as one,
        socket.create_server(("127.0.0.1", 0)) as two,
    ):
        serial, http = one.getsockname()[1], two.getsockname()[1]
    command = [tocsin, "sim", "--no-browser", "--serial", f"tcp:{serial}", "--http", str(http)]
    with subprocess.Popen(command, cwd=tmp_path, env=ENVIRONMENT) as simulator:
        try:
            assert poll(serial, simulator).startswith(b"&AAAAAAAAAAAAAAAA")
        finally:
            simulator.terminate()


def poll(port, simulator):
    """Ask for the inputs, as a PLC would, until the panel has started."""
    deadline = time.monotonic() + 60
    while simulator.poll() is None and time.monotonic() < deadline:
        try:
            with socket.create_connection(("127.0.0.1", port), timeout=2) as line:
                line.sendall(b"%D0269\r")
                with line.makefile("rb") as replies:
                    return replies.read(22)
        except OSError:
            time.sleep(0.1)
    pytest.fail("the simulator did not answer")
