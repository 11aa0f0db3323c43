"""Writes what a VISUAL panel has stored as a project, and as the columns of a sheet."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from tocsin.panels.visual import parameters
from tocsin_host.panels.visual.alarms import LIST, VIEWS
from tocsin_host.panels.visual.keys import PRIORITIES
from tocsin_host.panels.visual.outputs import FOR_ALARMS_ONLY
from tocsin_host.panels.visual.points import MOST_POINTS
from tocsin_host.panels.visual.records import actions_of
from tocsin_host.panels.visual.schedule import Output, Point, Schedule
from tocsin_host.panels.visual.stored import Stored
from tocsin_host.panels.visual.summary import point_keys, ranges
from tocsin_host.panels.visual.writing import fixed_section, section
from tocsin_host.project.characters import Charset

_SHARED = ("shelve_minutes", "chatter_count", "chatter_seconds", "overview", "ringback_on_relay")


def points_of(
    stored: Stored, charset: Charset, others: Collection[int] = ()
) -> dict[int, dict[str, Any]]:
    """The keys of each named point, which mean the same with and without the defaults.

    The `others` get the defaults written out, if a panel can take that many points.
    """
    schedule = stored.in_force()
    numbers = {*schedule.points, *filter(None, stored.shared[len(_SHARED) :])}
    if schedule.defaults != Point() and len(numbers.union(others)) <= MOST_POINTS:
        numbers.update(others)
    found = {}
    for number in sorted(numbers):
        point = schedule.point(number)
        keys = point_keys(point, Point(), charset) | point_keys(point, schedule.defaults, charset)
        if keys.keys() & {"mute_horn_only", "lock_in"}:
            keys["sequence"] = point.sequence
        if actions := actions_of(number, stored.shared):
            keys = {key: keys[key] for key in ("tag", "contact") if key in keys}
            keys["button"] = actions
        found[number] = keys or {"priority": point.priority}
    return found


def settings_sections(
    stored: Stored, points: Mapping[int, Mapping[str, Any]], numbers: range, charset: Charset
) -> str:
    """`points` are those that no sheet has, and `numbers` all that the panel has."""
    lines = [*section("alarms", _alarms(stored))]
    if stored.schedule:
        lines += section("defaults", point_keys(stored.schedule.defaults, Point(), charset))
    for number, keys in points.items():
        lines += section(f"{'points' if stored.schedule else 'inputs'}.{number}", keys)
    schedule = stored.in_force()
    for number, output in sorted(schedule.outputs.items()):
        lines += section(f"outputs.{number}", dict(_output(output, schedule, numbers)))
    fixed = {line: charset.decode(text).rstrip(" ") for line, text in stored.fixed.items()}
    return "\n".join([*lines, *fixed_section(fixed)])


def _alarms(stored: Stored) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    if record := stored.parameters:
        keys["show"] = list(VIEWS)[record[parameters.VIEW]]
        keys["memory"] = record[parameters.MEMORY] == parameters.WITH_MEMORY
    for key, value in zip(_SHARED, stored.shared):
        if value:
            keys[key] = True if key in ("overview", "ringback_on_relay") else value
    if schedule := stored.schedule:
        if schedule.shows_list and not keys.get("overview"):
            keys["show"] = LIST
        keys["auto_silence_s"] = schedule.auto_silence_s
        keys["resound_minutes"] = schedule.resound_minutes
        keys["order"] = schedule.order
    return keys


def _output(output: Output, schedule: Schedule, numbers: range) -> Iterator[tuple[str, Any]]:
    yield "follows", output.follows
    chosen = output.points
    of = {
        name: {it for it in numbers if schedule.point(it).priority == name} for name in PRIORITIES
    }
    by_name = of["status"] if output.follows in FOR_ALARMS_ONLY else set()
    priorities = [name for name in PRIORITIES if of[name] & chosen]
    if output.follows != "healthy" and chosen != set(numbers) - by_name:
        if chosen and chosen == {it for name in priorities for it in of[name]}:
            yield "priority", priorities
        else:
            yield "points", [*ranges(chosen - by_name), *sorted(chosen & by_name)]
    yield from ((key, True) for key in ("reflash", "fail_safe") if getattr(output, key))
