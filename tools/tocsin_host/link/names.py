"""What the passes that rename things have in common."""

import ast
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping
from itertools import chain, count
from string import ascii_lowercase
from typing import TypeVar

Function = ast.FunctionDef | ast.AsyncFunctionDef
Family = tuple[ast.ClassDef, ...]

# The .mpy format has numbers for these names, so no port keeps them in RAM.
_COSTLESS = """
    abs all builtins bytecode callable chr classmethod dict dir divmod endswith eval exec from_bytes
    globals hash id isalpha isdigit islower isspace issubclass isupper iter list little locals lower
    lstrip main map ord popitem pow repr reverse rfind rindex round rstrip sep setattr setdefault
    sorted staticmethod str sum to_bytes tuple type upper zip
"""

_Key = TypeVar("_Key", bound=Hashable)


def short_names(prefix: str, taken: Collection[str]) -> Iterator[str]:
    for turn in count():
        for letter in ascii_lowercase:
            if (name := f"{prefix}{letter}{turn or ''}") not in taken:
                yield name


def share_out(
    scopes: Mapping[_Key, Collection[object]],
    taken: Collection[str],
    in_use: Iterable[tuple[str, object]] = (),
) -> dict[_Key, str]:
    """A short name for each key. Two get the same one only if they have no scope in common."""
    users: dict[str, set[object]] = defaultdict(set)
    for name, scope in in_use:
        users[name].add(scope)
    costless = [name for name in _COSTLESS.split() if name not in taken]
    short = {}
    for key in sorted(scopes, key=lambda it: -len(scopes[it])):
        names = chain(costless, short_names("_", taken))
        name = next(it for it in names if users[it].isdisjoint(scopes[key]))
        users[name].update(scopes[key])
        short[key] = name
    return short


def families(nodes: Iterable[ast.AST]) -> dict[str, Family]:
    """For the name of each class, all those that inheritance joins it to, and itself."""
    classes = [node for node in nodes if isinstance(node, ast.ClassDef)]
    found: dict[str, Family] = {}
    for it in classes:
        found[it.name] = (*found.get(it.name, ()), it)  # two units can each have a copy
    for child in classes:
        for base in map(ast.unparse, child.bases):
            if base in found and found[base] is not found[child.name]:
                joined = found[base] + found[child.name]
                found |= {member.name: joined for member in joined}
    return found


def names_in_class_bodies(nodes: Iterable[ast.AST]) -> set[str]:
    """There a bare name can mean a member as well as a global."""
    members = [member for it in nodes if isinstance(it, ast.ClassDef) for member in it.body]
    parts = [
        part
        for it in members
        for part in ([it.args, *it.decorator_list] if isinstance(it, Function) else [it])
    ]
    return {it.id for part in parts for it in ast.walk(part) if isinstance(it, ast.Name)}


def quoted(nodes: Iterable[ast.AST]) -> set[str]:
    return {str(node.value) for node in nodes if isinstance(node, ast.Constant)}


def is_looked_up(name: str, texts: Collection[str]) -> bool:
    """Whether Python itself may ask for the name, or `getattr` with one or two of these texts."""
    halves = ((name[:at], name[at:]) for at in range(1, len(name)))
    return (
        name.startswith("__") or name in texts or any(a in texts and b in texts for a, b in halves)
    )
