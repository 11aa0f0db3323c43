"""Tocsin's logic. The same files run on MicroPython and on CPython."""

import sys

VERSION = "0.2.0"


def unload(name: str) -> None:
    """Forget an imported module that is needed only for a while, such as at the start.

    Its code goes on working, and is collected once nothing that came from it is referred to. So
    import it inside a function. The names that it has brought stay in the heap for good.
    """
    # A PC has room, and may start many panels.
    if sys.implementation.name == "micropython" and name in sys.modules:
        del sys.modules[name]
        package, short = name.rsplit(".", 1)
        delattr(sys.modules[package], short)
