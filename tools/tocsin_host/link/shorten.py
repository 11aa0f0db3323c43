"""Gives short names to nearly everything, and shares each among many scopes.

MicroPython keeps every distinct name in RAM, and searches them all for each name that it loads.
Within a unit each function has a name of its own, so that a legend can spell a traceback out.
"""

import ast
import builtins
from collections import defaultdict
from collections.abc import Collection, Mapping

from tocsin_host.link.attributes import shorten_attributes
from tocsin_host.link.modules import bound
from tocsin_host.link.names import Function, names_in_class_bodies, share_out, short_names


def shorten(trees: Mapping[str, ast.Module], start: str) -> dict[str, set[tuple[str, str]]]:
    """The function `start` keeps its name. Returns each unit's other functions: short and long."""
    nodes = [node for tree in trees.values() for node in ast.walk(tree)]
    before = {node: node.name for node in nodes if isinstance(node, Function)}
    shorten_attributes(trees)  # first, while each class still has a name of its own
    _shorten_globals(list(trees.values()), kept={start, *names_in_class_bodies(nodes)})
    keywords = {node.arg for node in nodes if isinstance(node, ast.keyword)}
    for node in nodes:
        if isinstance(node, Function):
            _shorten_parameters(node, keywords)
    return {
        unit: {
            (it.name, before[it])
            for it in ast.walk(tree)
            if isinstance(it, Function) and it.name != before[it]
        }
        for unit, tree in trees.items()
    }


def _shorten_parameters(function: Function, keywords: Collection[str | None]) -> None:
    inside = [node for statement in function.body for node in ast.walk(statement)]
    names = [node for node in inside if isinstance(node, ast.Name)]
    # What is bound in any other way than by assignment keeps its name.
    kept = {"self", *keywords, *bound(it for it in inside if isinstance(it, ast.arg | ast.alias))}
    kept |= {getattr(node, "name", None) for node in inside}
    parameters = function.args.args
    taken = {*filter(None, kept), *(it.id for it in names), *bound([function.args])}
    fresh = short_names("", taken)
    short = {it.arg: next(fresh) for it in parameters if it.arg not in kept}
    for parameter in parameters:
        parameter.arg = short.get(parameter.arg, parameter.arg)
    for name in names:
        name.id = short.get(name.id, name.id)


def _shorten_globals(trees: list[ast.Module], kept: Collection[str]) -> None:
    """The linker has seen to it that no local has the name of a global."""
    scopes: dict[str, set[object]] = defaultdict(set)  # the units that spell each name
    for tree in trees:
        for node in ast.walk(tree):
            for name in _spelt(node):
                scopes[name].add(tree)
    long = {
        name: scopes[name]
        for tree in trees
        for it in tree.body
        if isinstance(it, ast.Assign | ast.ClassDef | ast.FunctionDef)
        for name in bound([it])
        if not (name in kept or hasattr(builtins, name))
    }
    methods: list[tuple[str, object]] = []
    for tree in trees:
        traced = tree, "traceback"
        for node in tree.body:
            if isinstance(node, ast.ClassDef):
                methods += [(it.name, traced) for it in node.body if isinstance(it, Function)]
            elif isinstance(node, ast.FunctionDef) and node.name in long:
                long[node.name].add(traced)
    short = share_out(long, scopes.keys() - long.keys(), methods)
    for tree in trees:
        for node in tree.body:
            if isinstance(node, ast.ClassDef | ast.FunctionDef):
                node.name = short.get(node.name, node.name)
        _rename_uses(tree, short)


def _spelt(node: ast.AST) -> list[str]:
    match node:
        case ast.Name(id=name) | ast.ClassDef(name=name) | ast.FunctionDef(name=name):
            return [name]
        case ast.alias():
            return [node.name, node.asname or node.name]
    return []


def _rename_uses(tree: ast.Module, short: Mapping[str, str]) -> None:
    for node in ast.walk(tree):
        if isinstance(node, ast.Name):
            node.id = short.get(node.id, node.id)
        elif isinstance(node, ast.Global):
            node.names = [short.get(name, name) for name in node.names]
        elif isinstance(node, ast.alias):
            node.name = short.get(node.name, node.name)
            node.asname = node.asname and short.get(node.asname, node.asname)
