"""Writes what a programming file or a sheet has set as sections of a VISUAL's project."""

from collections.abc import Iterator, Mapping

from tocsin.panels.visual import parameters
from tocsin_host.errors import one_of
from tocsin_host.panels.visual.alarms import VIEWS
from tocsin_host.panels.visual.project import FIXED_KEYS
from tocsin_host.project.document import Node
from tocsin_host.project.draft import Draft
from tocsin_host.project.writing import key_line


def visual_sections(draft: Draft) -> str:
    """The points of a sheet, or the parameters and the fixed texts that an old file has set."""
    if draft.rows:
        return "\n".join(_points(draft.rows))
    return "\n".join([*_parameters(draft.parameters or b""), *fixed_section(draft.fixed)])


def section(name: str, keys: Mapping[str, object]) -> list[str]:
    """Its lines, or none if it has no keys."""
    return [f"[{name}]", *(key_line(key, it) for key, it in keys.items()), ""] if keys else []


def _points(rows: Mapping[int, Node]) -> Iterator[str]:
    for number, row in sorted(rows.items()):
        yield from section(f"points.{number}", {key: it.value for key, it in row.value.items()})


def _parameters(record: bytes) -> Iterator[str]:
    if not record:
        return
    yield "[alarms]"
    yield key_line("show", list(VIEWS)[record[parameters.VIEW]], one_of(VIEWS))
    memory = record[parameters.MEMORY] == parameters.WITH_MEMORY
    yield key_line("memory", memory, "whether an alarm stays until it is reset")
    yield "\n# An input without a section is normally open, with relay."
    for number, kind in enumerate(record[parameters.TYPES :], 1):
        if kind:
            yield f"[inputs.{number}]"
            yield key_line("contact", "NC" if kind & parameters.NORMALLY_CLOSED else "NO")
            yield key_line("relay", not kind & parameters.SILENT) + "\n"


def fixed_section(fixed: Mapping[int, str]) -> list[str]:
    return section("texts", {key: fixed[line] for key, line in FIXED_KEYS.items() if line in fixed})
