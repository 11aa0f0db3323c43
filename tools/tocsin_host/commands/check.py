"""`tocsin check`."""

import json
import shutil
from pathlib import Path

import click

from tocsin_host.commands.options import reading_options
from tocsin_host.commands.output import conclude
from tocsin_host.install.heap import check_heap
from tocsin_host.panels.visual import summary
from tocsin_host.panels.visual.project import FIXED_KEYS
from tocsin_host.project import Overrides
from tocsin_host.project.draft import Draft
from tocsin_host.project.preview import preview
from tocsin_host.project.reading import read
from tocsin_host.wording.terminal import say


@click.command()
@click.argument("file", type=click.Path(path_type=Path, readable=False), default=".")
@reading_options
@click.option("--json", "as_json", is_flag=True, help="Print the messages and problems as JSON.")
def check(file: Path, overrides: Overrides, as_json: bool) -> None:
    """Preview a project, and list every problem.

    FILE is a project, a folder with one (by default this folder), a CSV or xlsx sheet,
    or a VISUAL16 programming file. The exit code is 1 if there is a problem.
    """
    draft = read(file, overrides)
    check_heap(draft)
    if as_json:
        click.echo(json.dumps(_summary(draft), indent=2))
        raise click.exceptions.Exit(1 if draft.report.problems else 0)
    if draft.config:
        for line in preview(draft, shutil.get_terminal_size().columns):
            say(line)
    for line in summary.describe(draft):
        say(line)
    conclude(draft)
    count, config = len(draft.messages or draft.values), draft.config
    what = "message" if draft.form.lines else "parameter"
    say(
        f"No problems in {draft.path}: {count} {what}{'' if count == 1 else 's'} "
        f"for {config['panel']} ({config['display']})."
    )


def _summary(draft: Draft) -> dict[str, object]:
    return {
        "ok": not draft.report.problems,
        **{key: draft.config.get(key) for key in ("panel", "display", "settings", "ports")},
        "texts": {key: draft.fixed[it] for key, it in FIXED_KEYS.items() if it in draft.fixed},
        "messages": dict(sorted(draft.messages.items())),
        "schedule": draft.schedule and summary.as_json(draft.schedule, draft.form.charset),
        "problems": [vars(problem) for problem in draft.report.problems],
        "notes": [vars(note) for note in draft.report.notes],
    }
