"""The projects that come with Tocsin, each in a folder here."""

from pathlib import Path

from tocsin_host.errors import UserError
from tocsin_host.project.reading import DEFAULT_NAME
from tocsin_host.project.writing import write

FOLDER = Path(__file__).parent


def example_names() -> list[str]:
    return sorted(path.parent.name for path in FOLDER.glob(f"*/{DEFAULT_NAME}"))


def copy_example(name: str, project: Path, replace: bool) -> list[Path]:
    """Write the project, and its other files beside it. If one exists already, none is written."""
    sources = {
        project if it.name == DEFAULT_NAME else project.with_name(it.name): it
        for it in sorted((FOLDER / name).iterdir())
    }
    for target in sources:
        if target.exists() and not replace:
            raise UserError(
                f"{target} exists already. Give another name, or --force to replace it."
            )
    for target, source in sources.items():
        write(target, source.read_text("utf-8"), replace=replace)
    return list(sources)
