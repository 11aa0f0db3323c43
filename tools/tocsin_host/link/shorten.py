"""Gives parameters and whatever is private short names, shared with those of other scopes.

MicroPython keeps every distinct name in RAM. Classes, and functions and methods that are public,
keep theirs, so that a traceback still tells where it was.
"""

import ast
import builtins
from collections.abc import Collection, Iterator, Mapping
from itertools import count
from string import ascii_lowercase

from tocsin_host.link.modules import bound
from tocsin_host.link.source import write

_Function = ast.FunctionDef | ast.AsyncFunctionDef


def shorten(units: Mapping[str, str]) -> dict[str, str]:
    """`units` is a whole program, as `link` gives it."""
    trees = {name: ast.parse(source) for name, source in units.items()}
    nodes = [node for tree in trees.values() for node in ast.walk(tree)]
    classes = [node for node in nodes if isinstance(node, ast.ClassDef)]
    keywords = {node.arg for node in nodes if isinstance(node, ast.keyword)}
    _shorten_globals(list(trees.values()), nodes)
    for node in nodes:
        if isinstance(node, _Function):
            _shorten_parameters(node, keywords)
    reached = {node.attr for node in nodes if isinstance(node, ast.Attribute) and not _own(node)}
    reached |= {str(node.value) for node in nodes if isinstance(node, ast.Constant)}
    for family in _families(classes):
        _shorten_fields(family, reached)
    return {name: write(tree) for name, tree in trees.items()}


def _names(prefix: str, taken: Collection[str]) -> Iterator[str]:
    for turn in count():
        for letter in ascii_lowercase:
            if (name := f"{prefix}{letter}{turn or ''}") not in taken:
                yield name


def _shorten_parameters(function: _Function, keywords: Collection[str | None]) -> None:
    inside = [node for statement in function.body for node in ast.walk(statement)]
    names = [node for node in inside if isinstance(node, ast.Name)]
    # What is bound in any other way than by assignment keeps its name.
    kept = {"self", *keywords, *bound(it for it in inside if isinstance(it, ast.arg | ast.alias))}
    kept |= {getattr(node, "name", None) for node in inside}
    parameters = function.args.args
    fresh = _names("", {*filter(None, kept), *(it.id for it in names), *bound([function.args])})
    short = {it.arg: next(fresh) for it in parameters if it.arg not in kept}
    for parameter in parameters:
        parameter.arg = short.get(parameter.arg, parameter.arg)
    for name in names:
        name.id = short.get(name.id, name.id)


def _shorten_globals(trees: list[ast.Module], nodes: list[ast.AST]) -> None:
    """The linker has seen to it that no local has the name of a global."""
    names = [node for node in nodes if isinstance(node, ast.Name)]
    fields = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
    taken = {*(it.id for it in names), *bound(node for node in nodes if isinstance(node, ast.stmt))}
    fresh = _names("_", taken)
    short = {
        name: next(fresh)
        for tree in trees
        for statement in tree.body
        if isinstance(statement, ast.Assign | ast.FunctionDef)
        for name in bound([statement])
        if _is_private(name) or _is_viper(statement) or isinstance(statement, ast.Assign)
        if name not in fields and not hasattr(builtins, name)
    }
    for node in nodes:
        if isinstance(node, ast.Name):
            node.id = short.get(node.id, node.id)
        elif isinstance(node, ast.alias | ast.FunctionDef):
            node.name = short.get(node.name, node.name)


def _is_viper(node: ast.stmt) -> bool:
    return "micropython.viper" in map(ast.unparse, getattr(node, "decorator_list", ()))


def _families(classes: list[ast.ClassDef]) -> list[list[ast.ClassDef]]:
    """The classes, in groups that inheritance joins."""
    families: dict[str, list[ast.ClassDef]] = {}
    for it in classes:
        families.setdefault(it.name, []).append(it)  # two units can each have a copy
    for child in classes:
        for base in map(ast.unparse, child.bases):
            if base in families and families[base] is not families[child.name]:
                joined = families[base] + families[child.name]
                families |= {member.name: joined for member in joined}
    return list({id(family): family for family in families.values()}.values())


def _shorten_fields(family: list[ast.ClassDef], reached: set[str]) -> None:
    """`reached` has the names that are used from outside an object, or stand in quotes."""
    members = [statement for it in family for statement in it.body]
    methods = [it for it in members if isinstance(it, _Function)]
    others = [it for it in members if not isinstance(it, _Function)]
    kept = reached | {it.id for other in others for it in ast.walk(other) if type(it) is ast.Name}
    fields = [node for it in members for node in ast.walk(it) if isinstance(node, ast.Attribute)]
    names = dict.fromkeys([it.name for it in methods] + [it.attr for it in fields])
    fresh = _names("_", {*kept, *names})
    short = {name: next(fresh) for name in names if _is_private(name) and name not in kept}
    for method in methods:
        method.name = short.get(method.name, method.name)
    for field in fields:
        field.attr = short.get(field.attr, field.attr)


def _is_private(name: str) -> bool:
    return name.startswith("_") and not name.startswith("__")


def _own(attribute: ast.Attribute) -> bool:
    return isinstance(attribute.value, ast.Name) and attribute.value.id == "self"
