"""What `init`, `check` and `import` print."""

import sys

import click

from tocsin_host.project.draft import Draft


def say(text: str) -> None:
    """Print, also on a console whose code page lacks a character."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    click.echo(text.encode(encoding, "replace").decode(encoding))


def conclude(draft: Draft) -> None:
    """Print the notes, and raise the problems."""
    for note in draft.report.notes:
        say(f"Note: {note}")
    draft.report.refuse()
