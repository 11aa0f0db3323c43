"""Drops what a build never uses: methods, functions, classes, values and whole units.

A module comes into a unit whole, even if only one of its constants was wanted, and the shared code
has parts for every panel.
"""

import ast
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping

from tocsin_host.link.modules import bound
from tocsin_host.link.names import Function, is_looked_up, names_in_class_bodies, quoted

_Name = tuple[str, str]  # its unit, and itself


def prune(trees: dict[str, ast.Module], entry: str, start: str) -> None:
    """The program begins with the function `start`, in the unit `entry`."""
    while True:
        used = _used(trees, (entry, start))
        for unit, tree in list(trees.items()):
            tree.body = list(_used_only(tree.body, used[unit]))
            if not used[unit]:
                del trees[unit]
        if not _drop_methods([node for tree in trees.values() for node in ast.walk(tree)]):
            return


def drop_class_names(tree: ast.Module) -> None:
    """Every class starts with two entries that nothing reads. Its methods can have their room."""
    for node in tree.body:
        if isinstance(node, ast.ClassDef):
            node.body[:0] = ast.parse("del __module__, __qualname__").body


def _drop_methods(nodes: list[ast.AST]) -> bool:
    """Those whose name is nowhere mentioned. True if there were any."""
    mentioned = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
    mentioned |= names_in_class_bodies(nodes)
    texts = quoted(nodes)
    dropped = False
    for owner in (node for node in nodes if isinstance(node, ast.ClassDef)):
        for it in owner.body[:]:
            if isinstance(it, Function) and not (
                it.name in mentioned or is_looked_up(it.name, texts)
            ):
                owner.body[owner.body.index(it)] = ast.Pass()
                dropped = True
    return dropped


def _used(trees: Mapping[str, ast.Module], start: _Name) -> dict[str, set[str]]:
    """The global names of each unit. One that is loaded has the empty name too."""
    needs: dict[_Name, list[_Name]] = defaultdict(list)
    for unit, tree in trees.items():
        for statement in tree.body:
            if isinstance(statement, ast.ImportFrom):
                for it in statement.names:
                    needs[unit, it.asname or it.name].append((statement.module or "", it.name))
            else:
                needs[unit, _defined(statement)] += _uses(unit, statement)
    used: dict[str, set[str]] = defaultdict(set)
    wanted = [start]
    while wanted:
        unit, name = wanted.pop()
        if name not in used[unit]:
            used[unit].add(name)
            wanted += [(unit, ""), *needs[unit, name]]
    return used


def _defined(statement: ast.stmt) -> str:
    """Empty for a statement that is there for its effect."""
    match statement:
        case ast.FunctionDef(name=name) | ast.AsyncFunctionDef(name=name) | ast.ClassDef(name=name):
            return name
        case ast.Assign([ast.Name(id=name)]):
            return name
    return ""


def _uses(unit: str, statement: ast.stmt) -> Iterator[_Name]:
    for node in ast.walk(statement):
        if isinstance(node, ast.Name):
            yield unit, node.id
        elif isinstance(node, ast.ImportFrom):
            yield from ((node.module or "", alias.name) for alias in node.names)


def _used_only(body: list[ast.stmt], used: Collection[str]) -> Iterator[ast.stmt]:
    for statement in body:
        if isinstance(statement, ast.ImportFrom):
            statement.names = [it for it in statement.names if next(bound([it])) in used]
            if statement.names:
                yield statement
        elif _defined(statement) in used:
            yield statement
