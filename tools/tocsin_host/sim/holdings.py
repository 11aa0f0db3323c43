"""What a panel's store says of its plant: the `Holdings` in its `holdings.py`, if it has one."""

from typing import Any

from tocsin_host.config import Config
from tocsin_host.config.panels import find_module
from tocsin_host.project.model import Project


class Holdings:
    """On its own, those of a panel whose points have no names. `image` is a settled one."""

    def closed_at_rest(self, image: bytes, project: Project | None) -> list[int]:
        """The contacts that start closed, on a panel that is about to store `project`."""
        return []

    def legends(self, image: bytes) -> dict[str, Any]:
        """For the page. By number: the points' words, the contacts' types and the outputs' jobs."""
        return {"points": {}, "contacts": {}, "outputs": {}, "scheduled": False}


def holdings_of(config: Config) -> Holdings:
    module = find_module(config["panel"], "holdings")
    return module.Holdings(config) if module else Holdings()
