"""Finds the stock MicroPython image for the Pico. Run as a module, it downloads the image."""

import hashlib
import http.client
import os
import sys
import urllib.request
from pathlib import Path

NAME = "RPI_PICO-20250415-v1.25.0.uf2"
URL = f"https://micropython.org/resources/firmware/{NAME}"
SHA256 = "e0c40eacf1afc550a6add74888c48bb981b28788a6d75a62a0e2444e997b9864"
COMMAND = "python -m tocsin_host.emulator.image"

_TIMEOUT_S = 30
_LARGEST = 8 << 20  # bytes; a UF2 file is twice the size of the 2 MB flash at most


class ImageError(Exception):
    """The image is not there, or could not be fetched."""


def cached_image() -> Path:
    """rp2040py's own cache, so that the two share one copy."""
    return Path.home() / ".cache" / "rp2040py" / NAME


def find_image() -> Path:
    """The file that TOCSIN_UF2 names, or else the cached one. This never downloads."""
    if named := os.environ.get("TOCSIN_UF2"):
        if not Path(named).is_file():
            raise ImageError(f"TOCSIN_UF2 names {named}, which is not a file.")
        return Path(named)
    if not cached_image().is_file():
        raise ImageError(
            f"There is no MicroPython image for the emulator. `{COMMAND}` gets it from "
            "micropython.org, or set TOCSIN_UF2 to a copy."
        )
    return cached_image()


def download(url: str, target: Path, sha256: str) -> None:
    """Make `target` the file with that checksum. A failure leaves `target` as it was."""
    if target.is_file() and hashlib.sha256(target.read_bytes()).hexdigest() == sha256:
        return
    try:
        with urllib.request.urlopen(url, timeout=_TIMEOUT_S) as response:
            data = response.read(_LARGEST)
        if hashlib.sha256(data).hexdigest() != sha256:
            raise ImageError(f"{url} does not have the expected SHA-256, so it was not kept.")
        target.parent.mkdir(parents=True, exist_ok=True)
        partial = target.with_suffix(".partial")
        partial.write_bytes(data)
        partial.replace(target)
    except (OSError, http.client.HTTPException) as error:
        raise ImageError(f"Cannot fetch {url} to {target}: {error}") from error


def main() -> None:
    try:
        download(URL, cached_image(), SHA256)
    except ImageError as error:
        sys.exit(str(error))
    print(cached_image())


if __name__ == "__main__":
    main()
