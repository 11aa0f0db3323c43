"""The little that the simulator knows about each panel: the `EXAMPLE` in its `example.py`."""

from collections.abc import Iterable, Mapping
from typing import Any

from tocsin_host.config.panels import panel_module
from tocsin_host.sim.panels.example import Example


def example_of(panel: str, ports: Iterable[Mapping[str, Any]] = ()) -> Example:
    example: Example = panel_module(panel, "example").EXAMPLE
    addresses = [port["address"] for port in ports if port["protocol"] == "panel"]
    return example.at(addresses[0]) if example.at and addresses else example
