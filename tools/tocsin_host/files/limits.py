"""Reading a user's file without trusting its size."""

from itertools import islice
from pathlib import Path

from tocsin_host.errors import UserError

_LIMIT_MB = 2  # 512 full messages take 40,000 bytes, and the largest backup 170,000


class TooLargeError(UserError):
    def __init__(self, path: Path, limit_mb: int) -> None:
        self.reason = f"the file is too large: none may be over {limit_mb} MB."
        super().__init__(f"{path}: {self.reason}")


def read_limited(path: Path, limit_mb: int = _LIMIT_MB, bytes_per_mb: int = 10**6) -> bytes:
    """Reads no more than it must to refuse a larger file. Lets `OSError` through."""
    with path.open("rb") as file:
        data = b"".join(islice(iter(lambda: file.read(bytes_per_mb), b""), limit_mb + 1))
    if len(data) > limit_mb * bytes_per_mb:
        raise TooLargeError(path, limit_mb)
    return data
