"""Board files: finding one, reading it, and checking that it can work.

The check has two stages. `form` sees that the keys and their types are right; only then can
`wiring` hold pins, buses and addresses against what the chip can do.
"""

import codecs
import tomllib
from pathlib import Path

from tocsin_host.boards import form, wiring
from tocsin_host.boards.form import Board
from tocsin_host.errors import UserError, suggest
from tocsin_host.files import sources, toml
from tocsin_host.files.limits import read_limited


def board_names() -> list[str]:
    """The boards that come with Tocsin."""
    return sorted(path.stem for path in sources.BOARDS.glob("*.toml"))


def find_board(board: str | Path) -> Path:
    """The file of a board that is given by its name or by a path."""
    name = str(board).lower()
    if name in board_names():
        return sources.BOARDS / f"{name}.toml"
    if Path(board).is_file():
        return Path(board)
    raise UserError(
        f"--board: {str(board)!r} is neither a file nor a known board. "
        + suggest(Path(board).stem, board_names())
    )


def read_board(path: Path) -> Board:
    """The contents of a board file, not yet checked."""
    try:
        return toml.Parser().loads(_decode(read_limited(path)))
    except OSError as error:
        raise UserError(f"{path}: cannot be read: {error.strerror}.") from error
    except toml.LimitError as error:
        raise UserError(f"{path}: {error}") from error
    except tomllib.TOMLDecodeError as error:
        raise UserError(f"{path}: not valid TOML: {error}.") from error


def board_problems(board: Board) -> list[str]:
    """Every reason why this board cannot work, each starting with its place in the file."""
    problems, sound_part = form.check(board)
    return problems + wiring.check(sound_part, present=set(board))


def _decode(data: bytes) -> str:
    """Text as any editor saves it.

    A legacy code page cannot be told from its bytes. They are replaced, which does no harm in a
    comment; the check refuses them anywhere else.
    """
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    else:
        encoding = "utf-8-sig"
    return data.decode(encoding, errors="replace").replace("\r\n", "\n").replace("\r", "\n")
