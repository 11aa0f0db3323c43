"""`tocsin mpremote`. pipx and `uv tool` put only Tocsin's own command on the path."""

import sys

import click


@click.command(
    short_help="Run the mpremote that came with Tocsin.",
    context_settings={"ignore_unknown_options": True, "allow_interspersed_args": False},
)
@click.argument("arguments", nargs=-1, type=click.UNPROCESSED)
def mpremote(arguments: tuple[str, ...]) -> None:
    """Run the mpremote that came with Tocsin, to reach a board's files or its REPL.

    `tocsin mpremote help` lists its commands.
    """
    from mpremote.main import main

    before, sys.argv = sys.argv, ["mpremote", *arguments]  # it takes them from nowhere else
    try:
        sys.exit(main())
    finally:
        sys.argv = before
