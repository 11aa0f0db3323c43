"""Compiles `flash_cache.pyx` at its first use, so that installing Tocsin takes no compiler."""

import hashlib
import importlib.util
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from functools import cache
from importlib.metadata import version
from pathlib import Path
from types import ModuleType

_SOURCE = Path(__file__).with_name("flash_cache.pyx")


class CompileError(Exception):
    """The model of the flash cache could not be compiled."""


@cache
def flash_cache() -> ModuleType:
    # The module reaches into rp2040py's objects, so it is made anew for each version of that too.
    digest = hashlib.sha256(_SOURCE.read_bytes() + version("rp2040py").encode()).hexdigest()
    name = _SOURCE.stem + sysconfig.get_config_var("EXT_SUFFIX")
    library = Path.home() / ".cache" / "tocsin" / digest[:16] / name
    if not library.exists():
        _compile(library)
    spec = importlib.util.spec_from_file_location(_SOURCE.stem, library)
    assert spec
    assert spec.loader
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def _compile(library: Path) -> None:
    library.parent.mkdir(parents=True, exist_ok=True)
    # In a folder of its own, because several processes may come here at once.
    with tempfile.TemporaryDirectory(dir=library.parent) as folder:
        shutil.copy(_SOURCE, folder)
        command = [sys.executable, "-m", "Cython.Build.Cythonize", "--inplace", _SOURCE.name]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
        if done.returncode:
            raise CompileError(
                "The emulator needs a C compiler, Python's headers and the `emulator` extra:\n"
                + (done.stdout + done.stderr).strip()
            )
        Path(folder, library.name).replace(library)
