"""The messages in a store's image, as a sheet. The places are those of docs/storage.md."""

import csv
import io
from collections.abc import Callable
from dataclasses import dataclass

from tocsin.panels.visual16x2.panel import numbers_for
from tocsin.storage import layout
from tocsin_host.backup.file import Backup
from tocsin_host.backup.image import examine, is_foreign, settled
from tocsin_host.chips import rom
from tocsin_host.config import part_of
from tocsin_host.errors import UserError
from tocsin_host.files.spreadsheet import inert

_COLUMNS = ("number", "line1", "line2", "line3", "line4")


@dataclass(frozen=True)
class _Messages:
    start: int  # of message 0, from the end of the journal
    width: int
    lines: int
    count: Callable[[int], int]  # given the chip's size


_VISUAL_START = 21 + 12 + 3 * 18  # the parameters, 12 unused bytes and the fixed lines
_MESSAGES = {
    "visual16x2": _Messages(_VISUAL_START, 16, 4, lambda size: numbers_for(size)[-1].stop),
    "visual16": _Messages(_VISUAL_START, 16, 4, lambda _: 17),
    "qtp03": _Messages(173, 20, 1, lambda _: 97),
}


def sheet(backup: Backup) -> tuple[bytes, list[str]]:
    """The CSV file, and the places of the damaged lines that it leaves empty."""
    config = backup.config
    table = _MESSAGES.get(config["panel"])
    if not table:
        raise UserError(
            f"--csv: a {config['panel']} has no texts, so no sheet was written. "
            "The backup is complete without one."
        )
    if is_foreign(backup.image, config):
        raise UserError("--csv: the store is not this panel's, so its texts cannot be read.")
    size, page = layout.PARTS[part_of(config)]
    slot = table.width + layout.CRC_SIZE
    image = settled(backup.image, part_of(config))
    address = layout.tables_start(page) + table.start
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(_COLUMNS)
    damaged = []
    for number in range(table.count(size)):
        lines = {}
        for line in range(table.lines):
            verdict, record = examine(image, address, slot)
            address += slot
            if verdict == layout.BAD:
                damaged.append(f"message {number} line {line + 1}")
            elif verdict == layout.GOOD:
                lines[line] = _spell(record, config["settings"].get("charset"))
        if lines:
            writer.writerow([number, *(inert(lines.get(line, "")) for line in range(4))])
    return text.getvalue().encode("utf-8-sig"), damaged  # without the mark Excel misreads accents


def _spell(record: bytes, charset: str | None) -> str:
    if charset == "latin1":
        return record.decode("latin-1").rstrip(" ")
    return rom.decode(record, [b""] * 8).rstrip(" ")
