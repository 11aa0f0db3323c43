"""A view of the `lib` folder that makes imports quick.

For each module, MicroPython asks the file system about a folder, a `.py` and an `.mpy` file before
it opens one, and every question walks the whole path on the flash. This view answers the questions
from one listing of each folder, so only the opening is left.
"""

import os
from errno import ENOENT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_ROOT = b"lib"
_MOUNT = "/.lib"
_FOLDER = (0x4000, 0, 0, 0, 0, 0, 0, 0, 0, 0)  # what `os.stat` gives
_FILE = (0x8000, 0, 0, 0, 0, 0, 0, 0, 0, 0)


class Library:
    """For `vfs.mount`. It has only the methods that an import calls."""

    def __init__(self) -> None:
        self._listings: dict[bytes, bytes] = {}  # the names in each folder, between slashes

    def mount(self, read_only: bool, may_format: bool) -> None:
        pass

    def umount(self) -> None:
        pass

    def stat(self, path: str) -> tuple[int, ...]:
        # In bytes, because MicroPython compares each new string with every name that it knows.
        folder, name = path.encode().rsplit(b"/", 1)
        if folder not in self._listings:
            self._listings[folder] = b"/" + b"/".join(os.listdir(_ROOT + folder)) + b"/"
        if b"/" + name + b"/" not in self._listings[folder]:
            raise OSError(ENOENT)
        return _FILE if b"." in name else _FOLDER

    def open(self, path: str, mode: str) -> "Any":
        return open(_ROOT + path.encode(), mode)


def serve(packages: "tuple[Any, ...]") -> None:
    """Have the modules of these packages, which lie in `lib`, imported through the view."""
    import vfs  # only MicroPython has it

    vfs.mount(Library(), _MOUNT)
    for package in packages:
        package.__path__ = _MOUNT + "/" + package.__name__
