"""Finds the firmware's modules that a configuration needs, and compiles each as it is written."""

import ast
import subprocess
import tempfile
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cache
from pathlib import Path

import mpy_cross

from tocsin_host.chips.banks import banks_of
from tocsin_host.config import Config
from tocsin_host.errors import UserError
from tocsin_host.files import sources


def device_sources() -> dict[str, str]:
    """The text of each module, by its path, such as `tocsin/io/keys.py`."""
    return {
        path.relative_to(package.parent).as_posix(): path.read_text("utf-8")
        for package in sources.DEVICE_PACKAGES
        for path in sorted(package.rglob("*.py"))
    }


def firmware_files(config: Config) -> dict[str, bytes]:
    """The compiled modules of a build, by their paths on the board."""
    roots = (*imports_of(sources.MAIN.read_text("utf-8")), f"tocsin.panels.{config['panel']}.panel")
    return compiled_files(roots, config["board"]["arch"], _unused(config))


def compiled_files(
    roots: Iterable[str], arch: str, unused: Collection[str] = ()
) -> dict[str, bytes]:
    """Compile the modules `roots`, and all that they import, into `lib/`.

    An import inside a function is not followed into a package or module that is `unused`.
    """
    texts = device_sources()
    return {
        f"lib/{path.removesuffix('.py')}.mpy": compile_module(path, texts[path], arch)
        for path in sorted(_needed(texts, roots, unused))
        # MicroPython takes any folder as a package, and an empty module would only cost time.
        if not (path.endswith("/__init__.py") and _is_empty(path, texts[path]))
    }


def imports_of(source: str) -> list[str]:
    """All that a program of one file imports, as `roots` for `compiled_files`."""
    return [name for name, _ in _imports("program.py", source)]


@cache
def compile_module(path: str, source: str, arch: str) -> bytes:
    """Compile a module, with line numbers. `path` is what tracebacks on the board call it."""
    with tempfile.TemporaryDirectory() as folder:
        # Relative names, because mpy-cross on Windows cannot open every path.
        Path(folder, "module.py").write_text(source, "utf-8")
        arguments = (f"-march={arch}", "-s", path, "-o", "module.mpy", "module.py")
        process = mpy_cross.run(*arguments, cwd=folder, stderr=subprocess.PIPE)
        _, complaint = process.communicate()
        if process.returncode:
            raise UserError(
                f"{path} does not compile for {arch}:\n{complaint.decode(errors='replace').strip()}"
            )
        return Path(folder, "module.mpy").read_bytes()


def _unused(config: Config) -> list[str]:
    """What the firmware imports only for a protocol or a chip that `config` lacks."""
    board = config["board"]
    drivers = {
        it["driver"] for name in ("inputs", "outputs", "keys") for it in banks_of(board, name)
    }
    wanted = {
        "tocsin.poller": any(port["protocol"] == "poll" for port in config["ports"].values()),
        "tocsin.drivers.ds3231": "clock" in board,
        "tocsin.drivers.flash": "eeprom" not in board,
        "tocsin.drivers.hc165": "74hc165" in drivers,
        "tocsin.io.sampled": "74hc165" in drivers,
        "tocsin.drivers.hc595": "74hc595" in drivers,
        "tocsin.io.switches": "outputs" in board,
        "tocsin.alarms.outputs": "outputs" in board,
    }
    return [name for name, is_wanted in wanted.items() if not is_wanted]


def _needed(texts: Mapping[str, str], roots: Iterable[str], unused: Collection[str]) -> set[str]:
    paths = {_module_name(path): path for path in texts}
    needed: set[str] = set()
    waiting = list(roots)
    while waiting:
        for name in _with_packages(waiting.pop()):
            if (path := paths.get(name)) and path not in needed:
                needed.add(path)
                waiting += [
                    imported
                    for imported, late in _imports(path, texts[path])
                    if not late or set(_with_packages(imported)).isdisjoint(unused)
                ]
    return needed


def _module_name(path: str) -> str:
    return path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")


def _with_packages(name: str) -> list[str]:
    """`a`, `a.b` and `a.b.c` for `a.b.c`, which is what importing it loads."""
    words = name.split(".")
    return [".".join(words[: count + 1]) for count in range(len(words))]


@cache
def _imports(path: str, source: str) -> list[tuple[str, bool]]:
    """Each dotted name that a module imports, and whether it does so inside a function."""

    def walk(node: ast.AST, late: bool) -> Iterator[tuple[str, bool]]:
        match node:
            case ast.Import(names):
                yield from ((alias.name, late) for alias in names)
            case ast.ImportFrom(module, names, level):
                start = path.split("/")[:-level] if level else []
                origin = ".".join([*start, module] if module else start)
                yield from ((f"{origin}.{alias.name}", late) for alias in names)
            case ast.If(ast.Name("TYPE_CHECKING"), _, otherwise):
                for child in otherwise:
                    yield from walk(child, late)
            case _:
                late = late or isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef)
                for inner in ast.iter_child_nodes(node):
                    if not isinstance(inner, ast.expr):
                        yield from walk(inner, late)

    return list(walk(_parse(path, source), False))


def _is_empty(path: str, source: str) -> bool:
    tree = _parse(path, source)
    return len(tree.body) == (ast.get_docstring(tree) is not None)


def _parse(path: str, source: str) -> ast.Module:
    try:
        return ast.parse(source, path)
    except SyntaxError as error:
        raise UserError(f"{path} does not compile: line {error.lineno}: {error.msg}.") from error
