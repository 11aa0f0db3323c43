"""The keys that `config.json` is made from: board, panel, display, `[settings]` and `[ports]`."""

from collections.abc import Mapping
from pathlib import Path
from typing import TypedDict

from tocsin_host.boards import board_names
from tocsin_host.config import DEFAULT_BOARD, DEFAULT_PANEL, Config, draft_config
from tocsin_host.project.document import Node
from tocsin_host.project.messages import beside


class Overrides(TypedDict, total=False):
    """From the command line. They win over the file, and None is as good as absent."""

    board: str | None
    panel: str | None
    display: str | None
    settings: Mapping[str, object]
    encoding: str | None
    worksheet: str | None


def read_config(root: Node, path: Path, overrides: Overrides) -> Config | None:
    """None if even the panel is unknown."""
    places = {}  # in the file, of each option that `draft_config` may name

    def choose(key: str, override: str | None) -> str | None:
        given = root.text(key)
        if override or given is None:
            return override
        places[f"--{key}"] = root.value[key].place
        is_path = key == "board" and given.strip().lower() not in board_names()
        return str(beside(path, given)) if is_path else given.strip()

    board = choose("board", overrides.get("board")) or DEFAULT_BOARD
    panel = choose("panel", overrides.get("panel")) or DEFAULT_PANEL
    display = choose("display", overrides.get("display"))
    nodes = dict(root.table("settings").items())
    for name, port in root.table("ports").items():
        if port.is_table():
            nodes |= {f"{name}.{key}": node for key, node in port.items()}
    settings = dict(overrides.get("settings") or {})
    for key, node in nodes.items():
        if isinstance(node.value, dict):
            node.problem("this is no setting. A port has its own section, such as [ports.serial].")
        elif key not in settings:
            is_whole = isinstance(node.value, float) and node.value.is_integer()
            settings[key] = int(node.value) if is_whole else node.value
            places[f"--set {key}"] = node.place

    config, problems = draft_config(board, panel, display, settings)
    for problem in problems:
        option, _, text = problem.partition(": ")
        root.report.problem(places.get(option, option), text)
    return config
