"""The commands, as a user runs them."""

import json
from pathlib import Path

from click.testing import CliRunner

from tocsin_host.cli import main

SAMPLES = Path(__file__).parents[1] / "samples"
DAIRY = Path(__file__).parents[1] / "panels/visual16/dairy.txt"


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def save(name, content):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return name


def check(name, *options):
    result = run("check", "--json", name, *options)
    found = json.loads(result.stdout)
    assert result.exit_code == (1 if found["problems"] else 0)
    return found


def messages(name, *options):
    found = check(name, *options)
    assert found["problems"] == []
    return found["messages"]


def assert_problems(name, *expected, options=()):
    """Each problem in turn, as the parts that it must have."""
    problems = [f"{it['place']}: {it['text']}" for it in check(name, *options)["problems"]]
    assert len(problems) == len(expected), problems
    for problem, parts in zip(problems, expected):
        assert all(part in problem for part in parts), problem
