"""Reads the device code, and finds what each top-level name stands for."""

import ast
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

_SHIM = "tocsin.core.viper"  # its names are the compiler's own


@dataclass(frozen=True)
class Symbol:
    """A name that a module defines. `module` is empty for one imported from MicroPython."""

    module: str
    name: str


@dataclass(frozen=True)
class Constant:
    value: int


@dataclass
class Module:
    name: str
    body: list[ast.stmt] = field(default_factory=list)  # less the imports and the constants
    needs: list["Module"] = field(default_factory=list)
    names: "dict[str, Symbol | Constant | Module]" = field(default_factory=dict)


class Program:
    def __init__(self, sources: Mapping[str, str]) -> None:
        """`sources` has the text of each module, by its dotted name."""
        self.sources = sources
        self.externals: dict[str, ast.stmt] = {}  # the import that gives each name
        self._modules: dict[str, Module] = {}

    def parse(self, name: str) -> ast.Module:
        return ast.parse(self.sources[name], name.replace(".", "/") + ".py")

    def module(self, name: str) -> Module:
        if name not in self._modules:
            self._modules[name] = module = Module(name)
            for statement in self.parse(name).body:
                self._take(module, statement)
        return self._modules[name]

    def _take(self, module: Module, statement: ast.stmt) -> None:
        match statement:
            case ast.If(test=ast.Name(id="TYPE_CHECKING")) | ast.Expr(value=ast.Constant()):
                pass
            case ast.ImportFrom(module=source) if source == _SHIM:
                pass
            case ast.ImportFrom(module=str(source), names=aliases) if source in self.sources:
                for alias in aliases:
                    module.names[alias.asname or alias.name] = self._import(module, source, alias)
            case ast.Import(names=aliases) | ast.ImportFrom(names=aliases):
                for alias in aliases:
                    name = alias.asname or alias.name
                    module.names[name] = Symbol("", name)
                    self._note_external(name, statement, alias)
            case ast.Assign([ast.Name(id=name)], ast.Call(ast.Name(id="const"), [value])):
                known = {key: it.value for key, it in module.names.items() if type(it) is Constant}
                module.names[name] = Constant(eval(ast.unparse(value), known))
            case _:
                module.body.append(statement)
                module.names |= {name: Symbol(module.name, name) for name in bound([statement])}

    def _import(self, into: Module, source: str, alias: ast.alias) -> Symbol | Constant | Module:
        submodule = f"{source}.{alias.name}"
        needed = self.module(submodule if submodule in self.sources else source)
        into.needs.append(needed)
        return needed if needed.name == submodule else needed.names[alias.name]

    def _note_external(self, name: str, statement: ast.stmt, alias: ast.alias) -> None:
        single: ast.stmt = ast.Import([alias])
        if isinstance(statement, ast.ImportFrom):
            single = ast.ImportFrom(statement.module, [alias], 0)
        if ast.dump(self.externals.setdefault(name, single)) != ast.dump(single):
            raise ValueError(f"two modules import different things as {name}")


def bound(nodes: Iterable[ast.AST]) -> Iterator[str]:
    """The names that these nodes bind in their own scope."""
    for node in nodes:
        match node:
            case ast.FunctionDef() | ast.AsyncFunctionDef() | ast.ClassDef():
                yield node.name
            case ast.Name(id=name, ctx=ast.Store()) | ast.arg(arg=name):
                yield name
            case ast.alias():
                yield node.asname or node.name
            case ast.ExceptHandler(name=str(name)):
                yield name
                yield from bound(node.body)
            case ast.Global():
                raise ValueError("a global that changes cannot be linked")
            case ast.Lambda() | ast.comprehension():
                pass
            case _:
                yield from bound(ast.iter_child_nodes(node))
