"""Shortens the names of fields and methods.

Only `self.x` and `Class.x` tell whose attribute is meant. A name that is also used in another way
is changed alike everywhere, and only if it cannot be that of an object of MicroPython's own.
"""

import ast
import io
import types
from array import array
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping

from tocsin_host.link.modules import bound
from tocsin_host.link.names import (
    Family,
    Function,
    families,
    is_looked_up,
    names_in_class_bodies,
    quoted,
    share_out,
)

_VALUES = (array, bytearray, dict, int, list, memoryview, OSError, range, set, str)
_MACHINE = """
    any deinit feed flags init irq memory read_u16 read_uv readfrom_into readfrom_mem_into
    off on txdone value writeto writeto_mem
"""
# What an object of MicroPython's own may be asked for.
MICROPYTHONS = {
    *_MACHINE.split(),
    *(name for it in (*_VALUES, io.BytesIO, io.StringIO, types.GeneratorType) for name in dir(it)),
}
_Key = tuple[str, Family | None]  # a name, and whose it is if it can be changed for those alone


def shorten_attributes(trees: Mapping[str, ast.Module]) -> None:
    """No two methods of a unit come to share a name, so that a traceback can be spelt out."""
    units = {node: tree for tree in trees.values() for node in ast.walk(tree)}
    nodes = list(units)
    kin = families(nodes)
    owners = dict(_owners(nodes, kin))
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    methods = {
        it: family
        for family in kin.values()
        for owner in family
        for it in owner.body
        if isinstance(it, Function)
    }
    unowned = [it for it in attributes if it not in owners]
    reached = {it.attr for it in unowned}
    texts = quoted(nodes)
    kept = _unsafe(nodes, unowned, trees) | {
        it.name for it in methods if is_looked_up(it.name, texts)
    }

    def key(name: str, family: Family | None) -> _Key:
        return name, None if name in reached else family

    scopes: dict[_Key, set[object]] = defaultdict(set)
    named = [(it.attr, owners[it]) for it in attributes if it in owners]
    for name, family in named + [(it.name, family) for it, family in methods.items()]:
        if name not in kept and not name.startswith("__"):
            scopes[key(name, family)].add(family)
    for method, family in methods.items():
        if key(method.name, family) in scopes:
            scopes[key(method.name, family)].add(units[method])
    for it in unowned:
        if isinstance(it.ctx, ast.Store) and (it.attr, None) in scopes:
            scopes[it.attr, None].update(kin.values())  # it may be new to the object that gets it
    short = share_out(scopes, taken=kept | reached)
    for it in attributes:
        it.attr = short.get(key(it.attr, owners.get(it)), it.attr)
    for method, family in methods.items():
        method.name = short.get(key(method.name, family), method.name)


def _owners(nodes: list[ast.AST], kin: Mapping[str, Family]) -> Iterator[tuple[ast.AST, Family]]:
    for node in nodes:
        match node:
            case ast.Attribute(ast.Name(id=name)) if name in kin:
                yield node, kin[name]
            case ast.ClassDef():
                for it in ast.walk(node):
                    if isinstance(it, ast.Attribute) and getattr(it.value, "id", "") == "self":
                        yield it, kin[node.name]


def _unsafe(nodes: list[ast.AST], unowned: list[ast.Attribute], units: Collection[str]) -> set[str]:
    """The names that stand in quotes or in the body of a class, or may be MicroPython's."""
    foreign = {
        name
        for it in nodes
        if isinstance(it, ast.Import) or (isinstance(it, ast.ImportFrom) and it.module not in units)
        for name in bound(it.names)
    }
    names = quoted(nodes)
    for it in unowned:
        if it.attr in MICROPYTHONS or getattr(it.value, "id", "") in foreign:
            names.add(it.attr)
    return names | names_in_class_bodies(nodes)
