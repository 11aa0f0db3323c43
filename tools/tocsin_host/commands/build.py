"""`tocsin build`: a board's whole file system, in a folder."""

from pathlib import Path

import click

from tocsin_host.commands.options import panel_options
from tocsin_host.config import Config
from tocsin_host.install.build import build, summary
from tocsin_host.project.model import Project


@click.command("build")
@panel_options
@click.option(
    "--out",
    required=True,
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="A new or empty folder, or an earlier build.",
)
def build_command(config: Config, project: Project | None, out: Path) -> None:
    """Write a board's whole file system to a folder.

    With a PROJECT, the board stores its texts and parameters at the first start.
    """
    build(config, out, project)
    click.echo(f"Built {summary(config)} in {out}")
