"""The little that the simulator knows about each panel: a module of its name, with an `EXAMPLE`."""

from importlib import import_module

from tocsin_host.sim.panels.example import Example


def example_of(panel: str) -> Example:
    example: Example = import_module(f"{__name__}.{panel}").EXAMPLE
    return example
