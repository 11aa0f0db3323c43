"""A view of the `lib` folder that makes imports quick.

For each module, MicroPython asks the file system about a folder, a `.py` and an `.mpy` file before
it opens one, and every question walks the whole path on the flash. This view answers the questions
from one listing of each folder, so only the opening is left.
"""

import gc
import os
import sys
from errno import ENOENT


class Library:
    """For `vfs.mount`. It has only the methods that an import calls."""

    def __init__(self) -> None:
        self.entries: dict[bytes, bytes] = {}  # the names in each folder, between slashes
        self.tight = False  # the heap is so full that it must be kept in good order
        # An open file takes over 1 KB in one piece, so the last one keeps that room for the next.
        self.file: object = None

    def mount(self, readonly: bool, mkfs: bool) -> None:
        pass

    def umount(self) -> None:
        pass

    def finish(self) -> None:
        """Call it after the start. Later imports are few."""
        self.entries.clear()
        gc.collect()  # now, rather than while a reply is due
        self.tight = gc.mem_free() < 64 * 1024  # type: ignore[attr-defined,unused-ignore]
        if not self.tight:
            self.file = None

    def stat(self, path: str) -> tuple[int, ...]:
        # In bytes, because MicroPython compares each new string with every name that it knows.
        folder, name = path.encode().rsplit(b"/", 1)
        if folder not in self.entries:
            self.entries[folder] = b"/" + b"/".join(os.listdir(b"lib" + folder)) + b"/"
        if b"/" + name + b"/" not in self.entries[folder]:
            raise OSError(ENOENT)
        return (0x8000 if b"." in name else 0x4000,) + (0,) * 9  # a file, or a folder

    def open(self, path: str, mode: str) -> object:
        """Collected first, a module fills the heap's holes, and leaves its open stretch alone."""
        name = b"lib" + path.encode()
        if self.tight:
            self.entries.clear()
            self.file = None
            gc.collect()
        self.file = open(name, mode)  # noqa: SIM115  the import closes it
        return self.file


def serve(modules: tuple[str, ...]) -> Library:
    """Have the modules of these packages, found in `lib`, imported through the view."""
    import vfs  # only MicroPython has it

    library = Library()
    vfs.mount(library, "/.lib")
    for name in modules:
        sys.modules[name].__path__ = "/.lib/" + name  # type: ignore[assignment]
    return library
