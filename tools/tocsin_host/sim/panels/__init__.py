"""The little that the simulator knows about each panel: a module of its name, with an `EXAMPLE`."""

from collections.abc import Iterable, Mapping
from importlib import import_module
from typing import Any

from tocsin_host.sim.panels.example import Example


def example_of(panel: str, ports: Iterable[Mapping[str, Any]] = ()) -> Example:
    example: Example = import_module(f"{__name__}.{panel}").EXAMPLE
    addresses = [port["address"] for port in ports if port["protocol"] == "panel"]
    return example.at(addresses[0]) if example.at and addresses else example
