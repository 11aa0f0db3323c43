"""Joins the firmware's modules into a few, before they are compiled.

On a Pico each module costs about 9 ms to find and a kilobyte or two of heap, and a constant from
another module costs a look-up each time it is used. Linked, the firmware starts in half the time.

A unit is a module with all that it imports at its top level, less what is loaded by then. An import
inside a function stays an import, of a unit of its own: what is loaded late is still loaded late.
Two such units each get a copy of a module that only they share: it must hold no state.
"""

from tocsin_host.link.shorten import shorten
from tocsin_host.link.units import link, unit_name

__all__ = ["link", "shorten", "unit_name"]
