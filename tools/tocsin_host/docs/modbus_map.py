"""The Modbus map's page, from `BLOCKS` and the docstrings of the handlers.

A panel offers a block if a module that its firmware imports has the block's `read_` handler.
"""

import ast
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from tocsin.modbus import server as modbus_map
from tocsin.panels import PANELS
from tocsin_host.files.sources import DEVICE_PACKAGES

_LIBRARY = DEVICE_PACKAGES[0].parent
_HANDLER_ARGUMENTS = 5  # self, data, at, offset, count

# The heading of each space, and the functions that reach it.
_SPACES = {
    modbus_map.DISCRETE_INPUTS: ("Discrete inputs", "Read with function 2."),
    modbus_map.COILS: ("Coils", "Read with function 1, and written with 5 or 15."),
    modbus_map.INPUT_REGISTERS: ("Input registers", "Read with function 4."),
    modbus_map.HOLDING_REGISTERS: (
        "Holding registers",
        "Read with function 3, and written with 6 or 16.",
    ),
}

_HEAD = """\
# The Modbus map

<!-- Made by `make docs` from lib/tocsin/modbus/server.py and the handlers' docstrings. -->

Addresses are those on the wire, which count from 0: input register 0 is what some masters call
30001. An offset counts from the start of its block. A request must lie within one block that the
panel offers, or it gets exception 2. [Modbus](modbus.md) covers the line, access and exceptions.
"""


@dataclass(frozen=True)
class _Block:
    first: int
    count: int
    name: str
    access: str  # that a write takes, or nothing if the block is read-only
    panels: list[str]
    text: str

    def row(self) -> str:
        last = self.first + self.count - 1
        cells = (
            f"0x{self.first:04X} … 0x{last:04X}",
            f"{self.first} … {last}",
            f"[{self.name}](#{self.name})",
            "All" if len(self.panels) == len(PANELS) else ", ".join(f"`{p}`" for p in self.panels),
            f"`{self.access}`" if self.access else "Read-only",
        )
        return f"| {' | '.join(cells)} |"


def pages() -> dict[str, str]:
    parts = [_HEAD.rstrip()]
    for space, (heading, functions) in _SPACES.items():
        blocks = list(_blocks(space))
        table = ["| Addresses | In decimal | Block | Panels | Writing takes |", "|---" * 5 + "|"]
        parts += [f"## {heading}", functions, "\n".join(table + [it.row() for it in blocks])]
        parts += [f"### {block.name}\n\n{block.text}" for block in blocks]
    return {"modbus-map.md": "\n\n".join(parts) + "\n"}


def _blocks(wanted: int) -> Iterator[_Block]:
    handlers = {panel: _handlers(panel) for panel in PANELS}
    for space, first, count, name, access in modbus_map.BLOCKS:
        panels = [panel for panel in PANELS if f"read_{name}" in handlers[panel]]
        if space != wanted or not panels:
            continue
        offered = handlers[panels[0]]
        text = f"{offered[f'read_{name}']}\n\n{offered.get(f'write_{name}', '')}".strip()
        if not text:
            raise ValueError(f"read_{name} needs a docstring, which is its block's text")
        level = modbus_map.ACCESS[access] if f"write_{name}" in offered else ""
        yield _Block(first, count, name, level, panels, text)


@cache
def _handlers(panel: str) -> dict[str, str]:
    """The docstring of each. Of two handlers with one name, only one need have it."""
    found: dict[str, str] = {}
    nodes = [node for tree in _modules(panel) for node in ast.walk(tree)]
    used = {"Registers"} | {node.id for node in nodes if isinstance(node, ast.Name)}
    for provider in (node for node in nodes if isinstance(node, ast.ClassDef)):
        if provider.name.endswith("Registers") and provider.name not in used:
            continue  # it only shares a module with one that the panel uses
        for node in provider.body:
            if (
                isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef)
                and len(node.args.args) == _HANDLER_ARGUMENTS
            ):
                found[node.name] = found.get(node.name) or ast.get_docstring(node) or ""
    return found


def _modules(panel: str) -> Iterator[ast.Module]:
    names = ["tocsin.app", "tocsin.modbus.registers", f"tocsin.panels.{panel}.panel"]
    for name in names:  # which grows
        if tree := _parse(name):
            yield tree
            names += sorted({*_imports(tree)} - {*names})


@cache
def _parse(module: str) -> ast.Module | None:
    path = _LIBRARY.joinpath(*module.split("."))
    source = path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
    ours = module.partition(".")[0] == "tocsin" and source.is_file()
    return ast.parse(source.read_text("utf-8")) if ours else None


def _imports(node: ast.AST) -> Iterator[str]:
    """The names that may be modules which the code imports when it runs."""
    match node:
        case ast.If(test=ast.Name(id="TYPE_CHECKING")):
            pass
        case ast.ImportFrom(module=str(module), names=aliases):
            yield module
            yield from (f"{module}.{alias.name}" for alias in aliases)
        case _:
            for child in ast.iter_child_nodes(node):
                yield from _imports(child)
