"""`tocsin import`."""

from pathlib import Path

import click

from tocsin_host.commands.options import reading_options
from tocsin_host.commands.output import conclude
from tocsin_host.errors import UserError
from tocsin_host.install.heap import check_heap
from tocsin_host.panels.visual.writing import visual_sections
from tocsin_host.project import Overrides, writing
from tocsin_host.project.reading import read
from tocsin_host.wording.terminal import say, shell_line


@click.command("import")
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@reading_options
@click.option(
    "--out",
    "-o",
    type=click.Path(path_type=Path),
    metavar="PROJECT",
    help="The project to write, or a folder for it.  [default: FILE with .toml]",
)
@click.option("--force", is_flag=True, help="Replace the project if it exists.")
def import_(file: Path, overrides: Overrides, out: Path | None, force: bool) -> None:
    """Turn a sheet or a VISUAL16 programming file into a project.

    A sheet is for a visual16x2 and a programming file for a visual16, unless --panel says
    otherwise. If the file has a problem, nothing is written.
    """
    draft = read(file, overrides, only=("programming file", "sheet"))
    check_heap(draft)
    conclude(draft)
    path = writing.project_path(out) if out else file.with_suffix(".toml")
    if path.exists() and path.samefile(file):
        raise UserError(f"--out: {path} is the file to import. Give another name.")
    writing.write(
        path,
        writing.head(path, draft.config, overrides),
        visual_sections(draft),
        writing.messages_section(draft.form, draft.messages),
        replace=force,
    )
    say(f"Wrote {path}. To see its screens, run: tocsin check {shell_line(path)}")
