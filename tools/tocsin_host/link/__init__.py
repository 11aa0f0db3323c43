"""Joins the firmware's modules into a few, before they are compiled.

On a Pico each module costs about 9 ms to find and a kilobyte or two of heap, and a constant from
another module costs a look-up each time it is used. Linked, the firmware starts in half the time.

A unit is a module with all that it imports at its top level, less what is loaded by then. An import
inside a function stays an import, of a unit of its own: what is loaded late is still loaded late.
Two such units each get a copy of a module that only they share: it must hold no state.

`slim` then saves heap: `prune` drops what is never used, `shed` what only the start uses, and
`shorten` renames. All three go by names, so a name for `getattr` must stand in quotes,
whole or in two parts.
"""

import ast
from collections.abc import Mapping

from tocsin_host.link.prune import drop_class_names, prune
from tocsin_host.link.shed import shed
from tocsin_host.link.shorten import shorten
from tocsin_host.link.source import write
from tocsin_host.link.units import link, unit_name

__all__ = ["legend", "link", "slim"]


def slim(units: Mapping[str, str], entry: str) -> dict[str, str]:
    """Make a linked program take less heap. It begins with `run`, in the module `entry`."""
    trees = {unit: ast.parse(source) for unit, source in units.items()}
    prune(trees, unit_name(entry), "run")
    shed(trees, unit_name(entry), "run", "shedders")
    renamed = shorten(trees, "run")
    for tree in trees.values():
        drop_class_names(tree)
    return {unit: _heading(renamed[unit]) + write(tree) for unit, tree in trees.items()}


def legend(source: str) -> str:
    """For a unit that `slim` wrote: ` short=long` for each function that it renamed."""
    return source.partition("\n")[0].removeprefix("#")


def _heading(names: set[tuple[str, str]]) -> str:
    return "#" + "".join(f" {short}={long}" for short, long in sorted(names)) + "\n"
