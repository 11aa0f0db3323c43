"""`tocsin init`."""

from pathlib import Path

import click

from tocsin_host.commands.options import reading_options
from tocsin_host.commands.output import conclude
from tocsin_host.errors import UserError
from tocsin_host.project import Overrides, writing
from tocsin_host.project.examples import copy_example, example_names
from tocsin_host.project.panels import contents_of
from tocsin_host.project.reading import blank, read
from tocsin_host.wording.terminal import say, shell_line


@click.command()
@click.argument("project", type=click.Path(path_type=Path), default=".")
@reading_options
@click.option(
    "--sheet",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="FILE",
    help="Take the messages from this CSV or xlsx file. A CSV file that is missing is written.",
)
@click.option(
    "--example",
    type=click.Choice(example_names(), case_sensitive=False),
    help="Write this whole example, with its sheet.",
)
@click.option("--force", is_flag=True, help="Replace the project if it exists.")
def init(
    project: Path, overrides: Overrides, sheet: Path | None, example: str | None, force: bool
) -> None:
    """Write a commented project to start from.

    PROJECT is a .toml file, or a folder for tocsin.toml (by default this folder).
    """
    path = writing.project_path(project)
    if example:
        if sheet or any(overrides.values()):
            raise UserError("--example is written as it is. Give it alone, and then edit the copy.")
        files = " and ".join(map(str, copy_example(example, path, force)))
        say(f"Wrote {files}. To try it, run: tocsin sim {shell_line(path)}")
        return
    if sheet and sheet.resolve() == path.resolve():
        raise UserError(f"--sheet: {sheet} cannot be the project too. Give another name.")
    is_new = bool(sheet and not sheet.exists() and sheet.suffix.lower() == ".csv")
    draft = (
        read(sheet, overrides, only=["sheet"]) if sheet and not is_new else blank(path, overrides)
    )
    conclude(draft)
    parts = [writing.head(path, draft.config, overrides)]
    contents = contents_of(draft.config["panel"])
    if sheet and not draft.form.lines:
        raise UserError(f"--sheet: the panel {draft.config['panel']} holds no messages.")
    if contents:
        parts.append(contents.EXAMPLE)
    if sheet:
        parts.append(writing.sheet_section(path, sheet, overrides))
    elif contents and draft.form.lines:
        parts.append(writing.messages_section(draft.form, contents.MESSAGES))
    writing.write(path, *parts, replace=force)
    if sheet and contents and is_new:
        writing.write(sheet, writing.starter_sheet(draft.form.lines, contents.MESSAGES))
        say(f"Wrote {sheet}.")
    say(f"Wrote {path}. Edit it, and then run: tocsin check {shell_line(path)}")
