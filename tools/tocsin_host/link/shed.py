"""Lets the firmware give back the heap that its constructors and other start-up code take.

A function is spent if every mention of its name is a call, from the entry or from another that is
spent. Any doubt keeps it: a name in quotes, a function passed as a value, a call from a generator
or a closure. A generator keeps its own code until it ends.

Each unit gets a function that drops its spent ones, and appends that to a list in the entry's unit.
Whoever works that list off, and all that it calls, counts as running afterwards.
"""

import ast
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from tocsin_host.link.names import families, is_looked_up, quoted

_DEFERRED = (ast.FunctionDef, ast.AsyncFunctionDef, ast.Lambda, ast.GeneratorExp)


@dataclass(eq=False)
class _Function:
    unit: str
    owner: ast.ClassDef | None
    node: ast.FunctionDef
    callers: "list[_Function | None]" = field(default_factory=list)  # None may be at any time


def shed(trees: Mapping[str, ast.Module], entry: str, start: str, shedders: str) -> None:
    """`start` and `shedders` name the function that runs first and the list, both in `entry`."""
    functions = _CallGraph(trees).functions
    if not any(_mentions(it.node, shedders) for it in functions):
        return
    first = next(it for it in functions if (it.unit, it.node.name) == (entry, start))
    spent = {it for it in functions if it.callers and not _mentions(it.node, shedders)}
    while late := {it for it in spent if not set(it.callers) <= {first, *spent}}:
        spent -= late
    for unit, tree in trees.items():
        if own := [it for it in functions if it in spent and it.unit == unit]:
            tree.body += _shedder(own, "" if unit == entry else entry, shedders)


def _shedder(spent: list[_Function], entry: str, shedders: str) -> list[ast.stmt]:
    """It assigns None, because MicroPython keeps what `del` takes from a class alive."""
    free = [it.node.name for it in spent if not it.owner]
    methods = [f"{it.owner.name}.{it.node.name}" for it in spent if it.owner]
    return ast.parse(
        (f"from {entry} import {shedders}\n" if entry else "")
        + f"def _shed():\n global {', '.join([*free, '_shed'])}\n"
        + f" {' = '.join([*free, *methods, '_shed'])} = None\n"
        + f"{shedders}.append(_shed)"
    ).body


def _mentions(function: ast.FunctionDef, name: str) -> bool:
    return any(isinstance(node, ast.Name) and node.id == name for node in ast.walk(function))


class _CallGraph:
    """Goes by names alone, so it finds too many callers and never too few."""

    def __init__(self, trees: Mapping[str, ast.Module]) -> None:
        self.functions = [it for unit, tree in trees.items() for it in _functions(unit, tree)]
        self._by_node: dict[ast.AST, _Function] = {
            it.node: it for it in self.functions if not _is_generator(it.node)
        }
        self._methods: dict[str, list[_Function]] = defaultdict(list)
        self._globals: dict[str, list[_Function]] = defaultdict(list)  # what a call of it runs
        nodes = [node for tree in trees.values() for node in ast.walk(tree)]
        self._family = families(nodes)
        texts = quoted(nodes)
        for it in self.functions:
            name = it.node.name
            if it.owner and name == "__init__":
                for relative in self._family[it.owner.name]:
                    self._globals[relative.name].append(it)
                continue
            (self._methods if it.owner else self._globals)[name].append(it)
            if is_looked_up(name, texts):
                it.callers.append(None)
        for node in nodes:
            if isinstance(node, ast.alias) and node.asname:
                self._globals[node.asname] += self._globals[node.name]
        for tree in trees.values():
            for statement in tree.body:
                self._visit(statement, None, None)

    def _visit(self, node: ast.AST, caller: _Function | None, owner: ast.ClassDef | None) -> None:
        inside = list(ast.iter_child_nodes(node))
        match node:
            case ast.ClassDef():
                owner, inside = node, list(node.body)
            case ast.Call(ast.Name() | ast.Attribute() as called):
                self._note(called, caller, owner)
                inside = [*inside[1:], *_receiver(called)]
            case ast.Name(ctx=ast.Load()) | ast.Attribute(ctx=ast.Load()):
                self._note(node, None, owner)
                inside = _receiver(node)
            case ast.alias():  # a class is still there to import, but a function would not be
                for it in self._globals[node.name]:
                    if not it.owner:
                        it.callers.append(caller)
        if isinstance(node, _DEFERRED):
            caller = self._by_node.get(node)
        for child in inside:
            self._visit(child, caller, owner)

    def _note(self, name: ast.AST, caller: _Function | None, owner: ast.ClassDef | None) -> None:
        match name:
            case ast.Attribute(attr="__init__") if owner:
                found = self._globals[owner.name]
            case ast.Attribute(ast.Name(id="self"), attr) if owner:
                found = [it for it in self._methods[attr] if it.owner in self._family[owner.name]]
            case ast.Attribute(attr=attr):
                found = self._methods[attr]
            case ast.Name(id=spelling):
                found = self._globals[spelling]
        for it in found:
            it.callers.append(caller)


def _receiver(node: ast.AST) -> list[ast.AST]:
    """What an attribute is taken from. A bare name there, as in `Table.put`, is not called."""
    if isinstance(node, ast.Attribute) and not isinstance(node.value, ast.Name):
        return [node.value]
    return []


def _functions(unit: str, tree: ast.Module) -> Iterator[_Function]:
    """Those that are only ever called by name."""
    for statement in tree.body:
        owner = statement if isinstance(statement, ast.ClassDef) else None
        for node in owner.body if owner else [statement]:
            if isinstance(node, ast.FunctionDef) and not node.decorator_list:
                yield _Function(unit, owner, node)


def _is_generator(function: ast.FunctionDef) -> bool:
    return any(isinstance(it, ast.Yield | ast.YieldFrom) for it in ast.walk(function))
