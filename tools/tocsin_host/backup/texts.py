"""The messages in a store's image, as a sheet. The places are those of docs/storage.md."""

import csv
import io
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from tocsin.panels.visual16x2.panel import numbers_for
from tocsin.storage import layout
from tocsin_host.backup.file import Backup
from tocsin_host.backup.image import examine, is_foreign, settled
from tocsin_host.config import Config, part_of
from tocsin_host.errors import UserError
from tocsin_host.files.spreadsheet import inert
from tocsin_host.project.characters import Charset
from tocsin_host.project.vocabulary import KEYS

_COLUMNS = ("number", "line1", "line2", "line3", "line4")


@dataclass(frozen=True)
class _Messages:
    start: int  # of message 0, from the end of the journal
    width: int
    lines: int
    count: Callable[[int], int]  # given the chip's size
    lowest_code: int = 0  # a line that begins with a lower one is a schedule's


VISUAL_TEXTS = 21 + 12  # after the parameters and 12 unused bytes
_VISUAL_START = VISUAL_TEXTS + 3 * 18  # after the fixed lines
_MESSAGES = {
    "visual16x2": _Messages(_VISUAL_START, 16, 4, lambda size: numbers_for(size)[-1].stop, 0x20),
    "visual16": _Messages(_VISUAL_START, 16, 4, lambda _: 17, 0x20),
    "qtp03": _Messages(173, 20, 1, lambda _: 97),
}


def message_count(config: Config) -> int:
    return _MESSAGES[config["panel"]].count(layout.PARTS[part_of(config)][0])


def charset_of(config: Config) -> Charset:
    return Charset(config["settings"].get("charset", "rom"))


def messages(backup: Backup, option: str) -> tuple[dict[int, list[str]], list[str]]:
    """Four lines of each, and the places of the damaged ones. `option` has asked for them."""
    config = backup.config
    table = _MESSAGES.get(config["panel"])
    if not table:
        raise UserError(
            f"{option}: a {config['panel']} has no texts, so no sheet was written. "
            "The backup is complete without one."
        )
    if is_foreign(backup.image, config):
        raise UserError(f"{option}: the store is not this panel's, so its texts cannot be read.")
    slot = table.width + layout.CRC_SIZE
    image = settled(backup.image, part_of(config))
    address = layout.tables_start(layout.PARTS[part_of(config)][1]) + table.start
    found = {}
    damaged = []
    for number in range(message_count(config)):
        lines = {}
        for line in range(table.lines):
            verdict, record = examine(image, address, slot)
            address += slot
            if verdict == layout.BAD:
                damaged.append(f"message {number} line {line + 1}")
            elif verdict == layout.GOOD and record[0] >= table.lowest_code:
                lines[line] = charset_of(config).decode(record).rstrip(" ")
        if lines:
            found[number] = [lines.get(line, "") for line in range(4)]
    return found, damaged


def sheet(texts: Mapping[int, Sequence[str]], points: Mapping[int, Mapping[str, object]]) -> bytes:
    """The CSV file, with a column for each key that a point has."""
    keys = [key for key in KEYS if any(key in it for it in points.values())]
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow([*_COLUMNS, *keys])
    for number in sorted({*texts, *points}):
        settings = [_cell(points.get(number, {}).get(key, "")) for key in keys]
        writer.writerow([number, *map(inert, [*texts.get(number, [""] * 4), *settings])])
    return text.getvalue().encode("utf-8-sig")  # without the mark Excel misreads accents


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return ", ".join(value) if isinstance(value, list) else value
