"""Each viper routine on the emulated Pico, beside the same source compiled as bytecode."""

import tempfile
import tomllib
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path

from tocsin_host.bench.figure import Figure
from tocsin_host.build import MAIN, compile_module, device_sources
from tocsin_host.config import make_config
from tocsin_host.emulator import EmulatedRig
from tocsin_host.link import link

HEADING = ("Routine", "Work", "Viper", "Bytecode")

_PRELUDE = """
from array import array
from tocsin.io.inputs import Debouncer
from tocsin.ui.screen import Screen
from tocsin.panels.qtp03.scanner import Scanner, Terminal
def room(): return bytearray(600)
def words(): return array("H", bytes(1200))
def terminal(): return Terminal(Screen(20, 4))
def escaped():
    scan = Scanner(terminal()).parameters
    scan[21] = 1
    return scan
def restless():
    debouncer = Debouncer(18500)
    debouncer.begin(0, 0)
    return debouncer.state
"""
_TIMER = """
import gc, time
from cases import CASES
for routine, make in CASES:
    routine(*make())  # fills the caches
    arguments = make()
    gc.collect()
    began = time.ticks_us()
    idle = time.ticks_us()
    routine(*arguments)
    print(time.ticks_us() - 2 * idle + began)
"""
_LONGEST_RUN_MS = 3000


def cases() -> dict[tuple[str, str], list[str]]:
    """The work and the arguments, by module and routine."""
    modules = tomllib.loads((files(__package__) / "routines.toml").read_text("utf-8"))
    return {(module, name): case for module, it in modules.items() for name, case in it.items()}


def program(chosen: list[tuple[str, str]], viper: bool) -> str:
    """A module whose `CASES` has each routine, and a function that makes its arguments."""
    lines = [_PRELUDE, "CASES = []"]
    for place, (module, name) in enumerate(chosen):
        lines.append(f"from tocsin.{module} import {name} as routine{place}")
        lines.append(f"CASES.append((routine{place}, lambda: ({cases()[module, name][1]},)))")
    source = link(device_sources() | {"cases": "\n".join(lines)}, "cases")["cases"]
    return source if viper else "ptr8 = lambda it: it\n" + source.replace("@micropython.viper", "")


def comparison() -> Iterator[tuple[str, ...]]:
    every = list(cases())
    for key, viper, bytecode in zip(every, _times_us(every, True), _times_us(every, False)):
        yield ".".join(key), cases()[key][0], f"{viper} µs", f"{bytecode} µs"


def crc_speed() -> Iterator[Figure]:
    (microseconds,) = _times_us([("core.crc", "crc16")], True)
    yield Figure("CRC-16, a byte", microseconds / 256, "µs", 1, reference="bytecode: 10 µs")


def _times_us(chosen: list[tuple[str, str]], viper: bool) -> list[int]:
    config = make_config()
    with tempfile.TemporaryDirectory() as folder:
        compiled = compile_module("cases.py", program(chosen, viper), config["board"]["arch"])
        Path(folder, "cases.mpy").write_bytes(compiled)
        Path(folder, MAIN).write_text(_TIMER)
        rig = EmulatedRig(folder, config=config, console=True)
    rig.power(True)
    printed = b""
    while b">>>" not in printed and rig.now_us() < _LONGEST_RUN_MS * 1000:
        rig.run(20)
        printed += rig.console()
    times = printed.split()[: len(chosen)]
    if len(times) < len(chosen) or not all(map(bytes.isdigit, times)):
        raise RuntimeError(f"The routines did not all run: {printed.decode()}")
    return list(map(int, times))
