"""A schedule in a project's words: as keys, and briefly for `tocsin check`."""

from collections.abc import Collection, Iterator
from dataclasses import asdict
from itertools import groupby
from typing import Any

from tocsin_host.panels.visual.records import actions_of
from tocsin_host.panels.visual.schedule import Output, Point, Schedule
from tocsin_host.project.characters import Charset
from tocsin_host.project.draft import Draft

_SHOWN_RANGES = 12


def point_keys(point: Point, defaults: Point, charset: Charset) -> dict[str, Any]:
    """The keys that make this point of the defaults."""
    usual = asdict(defaults)
    keys = {}
    for key, value in asdict(point).items():
        if value == usual[key]:
            continue
        if key == "normally_closed":
            keys["contact"] = "NC" if value else "NO"
        elif key == "tag":
            keys[key] = charset.decode(value)
        else:
            keys[key] = "none" if value is None else value
    return keys


def spans(numbers: Collection[int]) -> list[tuple[int, int]]:
    """The first and the last of each run."""
    groups = groupby(enumerate(sorted(numbers)), lambda entry: entry[1] - entry[0])
    runs = [[number for _, number in entries] for _, entries in groups]
    return [(run[0], run[-1]) for run in runs]


def ranges(numbers: Collection[int]) -> list[int | str]:
    """As `points` lists them."""
    return [first if first == last else f"{first}-{last}" for first, last in spans(numbers)]


def as_json(schedule: Schedule, charset: Charset) -> dict[str, Any]:
    """Each point has the keys in which it differs from the original panel's."""
    points = sorted(schedule.points.items())
    return asdict(schedule) | {
        "defaults": point_keys(schedule.defaults, Point(), charset),
        "points": {number: point_keys(it, Point(), charset) for number, it in points},
        "outputs": {
            number: asdict(it) | {"points": ranges(it.points)}
            for number, it in sorted(schedule.outputs.items())
        },
    }


def describe(draft: Draft) -> Iterator[str]:
    """Nothing, if it has no schedule."""
    if not (schedule := draft.schedule):
        return
    charset = draft.form.charset
    [shared] = (it.values for it in draft.registers if it.block == "handling")
    yield "Alarm schedule:"
    if keys := point_keys(schedule.defaults, Point(), charset):
        yield f"  defaults    {_words(keys)}"
    for number, point in sorted(schedule.points.items()):
        actions = actions_of(number, shared)
        keys = point_keys(point, Point() if actions else schedule.defaults, charset)
        keys |= {"button": " and ".join(actions)} if actions else {}
        yield f"  point {number:<5} {_words(keys)}".rstrip()
    for number, output in sorted(schedule.outputs.items()):
        yield f"  output {number:<4} {_output(output)}"
    yield ""


def _words(keys: dict[str, Any]) -> str:
    def word(key: str, value: object) -> str:
        if key in ("tag", "contact", "priority"):
            return str(value)
        name = key.removesuffix("_ms").replace("_", " ").replace("first out", "first-out")
        if isinstance(value, bool):
            return name if value else f"no {name}"
        if key.endswith("_ms") and isinstance(value, int):
            return f"{name} {value / 1000:.10g} s"
        return f"{name} {value}"

    return ", ".join(word(key, value) for key, value in keys.items())


def _output(output: Output) -> str:
    listed = list(map(str, ranges(output.points)))
    points = " ".join(listed[:_SHOWN_RANGES]) + (" ..." if listed[_SHOWN_RANGES:] else "")
    words = [f"{output.follows} of {points}" if points else output.follows]
    return ", ".join(words + ["reflash"] * output.reflash + ["fail-safe"] * output.fail_safe)
