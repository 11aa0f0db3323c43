"""The pages of docs/ that are made from the code. Each module here offers some, as `pages()`."""

from importlib import import_module
from pkgutil import iter_modules


def pages() -> dict[str, str]:
    """The text of each generated file, by its path under docs/."""
    found: dict[str, str] = {}
    for module in iter_modules(__path__):
        if not module.name.startswith("_"):
            found |= import_module(f"{__name__}.{module.name}").pages()
    return found
