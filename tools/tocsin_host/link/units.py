"""Shares the modules out among units, and writes each unit's source."""

import ast
import builtins
import pickle
from collections import Counter
from collections.abc import Collection, Mapping

from tocsin_host.link.modules import Module, Program, Symbol, bound
from tocsin_host.link.rename import Renamer
from tocsin_host.link.source import write

_BUSY_BUILTINS = ("len", "max", "min", "next")


def unit_name(module: str) -> str:
    return module.replace(".", "_")


def link(sources: Mapping[str, str], entry: str, left_out: Collection[str] = ()) -> dict[str, str]:
    """The source of each unit that `entry` can come to load, by its name.

    The entry's own names are kept. A late import of a module in `left_out` stays as it is, and
    fails if it is ever reached.
    """
    linker = _Linker(Program(sources), entry, left_out)
    linker.write_unit(entry, {})
    return linker.units


class _Linker:
    def __init__(self, program: Program, entry: str, left_out: Collection[str]) -> None:
        self.units: dict[str, str] = {}
        self._program = program
        self._entry = entry
        self._left_out = left_out
        self._spellings: dict[Symbol, str] = {}
        # A symbol keeps its name unless that could be taken for another's, or for a local.
        self._uses = Counter(dir(builtins))
        for name in program.sources:
            self._uses.update(_bindings(program.parse(name)))

    def write_unit(self, root: str, loaded: Mapping[str, str]) -> None:
        """`loaded` names the unit of each module, and each external name, that is there by then."""
        unit = unit_name(root)
        modules = _in_load_order(self._program.module(root), loaded, [])
        homes = {**loaded, **{module.name: unit for module in modules}}
        used: dict[Symbol, None] = {}
        late: dict[str, None] = {}

        def spell(symbol: Symbol) -> str:
            used[symbol] = None
            return self._spell(symbol)

        def late_import(node: ast.ImportFrom) -> ast.stmt:
            source = node.module or ""
            if source not in self._program.sources or source in self._left_out:
                return node
            if source not in homes:
                late[source] = None
            names = [
                ast.alias(self._spell(Symbol(source, it.name)), it.asname or it.name)
                for it in node.names
            ]
            return ast.ImportFrom(homes.get(source, unit_name(source)), names, 0)

        body = [
            Renamer(module, spell, late_import).visit(_copy(statement))
            for module in modules
            for statement in module.body
        ]
        head: list[ast.stmt] = []
        borrowed: dict[str, list[ast.alias]] = {}
        for symbol in used:
            key = symbol.module or f":{symbol.name}"
            if key not in homes:
                homes[key] = unit
                head.append(self._program.externals[symbol.name])
            elif homes[key] != unit:
                borrowed.setdefault(homes[key], []).append(ast.alias(self._spell(symbol)))
        head += [ast.ImportFrom(home, names, 0) for home, names in borrowed.items()]
        head += _own_builtins(body)
        self.units[unit] = write(ast.fix_missing_locations(ast.Module(head + body, [])))
        for source in late:
            if unit_name(source) in self.units:
                raise ValueError(f"{source} is imported late from two units")
            self.write_unit(source, homes)

    def _spell(self, symbol: Symbol) -> str:
        if symbol.module in ("", self._entry) or self._uses[symbol.name] == 1:
            return symbol.name
        twins = sum(other.name == symbol.name for other in self._spellings)
        return self._spellings.setdefault(symbol, f"{symbol.name}__{twins}")


def _copy(statement: ast.stmt) -> ast.stmt:
    copied: ast.stmt = pickle.loads(pickle.dumps(statement))  # much quicker than `deepcopy`
    return copied


def _own_builtins(body: list[ast.stmt]) -> list[ast.stmt]:
    """`len = len`: to find a built-in, MicroPython would first search the whole crowded unit."""
    names = {node.id for it in body for node in ast.walk(it) if isinstance(node, ast.Name)}
    return [ast.parse(f"{name} = {name}").body[0] for name in _BUSY_BUILTINS if name in names]


def _in_load_order(module: Module, loaded: Collection[str], order: list[Module]) -> list[Module]:
    if module.name not in loaded and not any(module is known for known in order):
        for needed in module.needs:
            _in_load_order(needed, loaded, order)
        order.append(module)
    return order


def _bindings(tree: ast.Module) -> list[str]:
    """Every name that is defined at the top or is local to a function, once for each scope."""
    top = [node for node in tree.body if not isinstance(node, ast.If | ast.Import | ast.ImportFrom)]
    names = list(set(bound(top)))
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
            names += bound([node.args, *node.body])
        elif isinstance(node, ast.Lambda):
            names += bound([node.args])
        elif isinstance(node, ast.comprehension):
            names += bound([node.target])
        elif isinstance(node, ast.Import):
            names += bound(node.names)
    return names
