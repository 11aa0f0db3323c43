"""The little that the simulator knows about each panel: a module of its name, with an `EXAMPLE`."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

from tocsin_host.sim.panels.example import Example


def example_of(config: Mapping[str, Any]) -> Example:
    example: Example = import_module(f"{__name__}.{config['panel']}").EXAMPLE
    ports = [port for port in config["ports"].values() if port["protocol"] == "panel"]
    return example.at(ports[0]["address"]) if example.at and ports else example
