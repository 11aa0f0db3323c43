"""The screens of a draft, as the chosen display will show them."""

from collections.abc import Iterator, Sequence

from tocsin.panels.visual.texts import COUNTER, IDLE, WIDTH
from tocsin_host.project.draft import Draft

_GAP = "  "


def preview(draft: Draft, page_width: int) -> Iterator[str]:
    """Lines of text, with as many screens side by side as fit."""
    columns, rows = map(int, draft.config["display"].split("x"))
    screens = [(title, _box(draft, lines, columns, rows)) for title, lines in _screens(draft, rows)]
    across = max(1, (page_width + len(_GAP)) // (columns + 2 + len(_GAP)))
    if draft.form.lines > rows and across > 1:
        across -= across % 2  # a message and its AUX screen tend to come in pairs
    for first in range(0, len(screens), across):
        band = [[title.ljust(columns + 2), *box] for title, box in screens[first : first + across]]
        yield from (_GAP.join(parts).rstrip() for parts in zip(*band))
        yield ""


def _screens(draft: Draft, rows: int) -> Iterator[tuple[str, Sequence[str]]]:
    if IDLE in draft.fixed or IDLE + 1 in draft.fixed:
        yield "idle", [draft.fixed.get(line, "") for line in (IDLE, IDLE + 1)]
    if COUNTER in draft.fixed:
        yield "counter", [draft.fixed[COUNTER], ">01<".center(WIDTH)]
    columns = int(draft.config["display"].split("x")[0])
    for number, lines in sorted(draft.messages.items()):
        if draft.form.width > columns:  # a terminal wraps
            yield f"message {number}", [lines[0][:columns], lines[0][columns : draft.form.width]]
            continue
        yield f"message {number}", lines[:rows]
        if any(lines[rows:]):
            yield f"{number}, AUX held", lines[rows:]


def _box(draft: Draft, lines: Sequence[str], columns: int, rows: int) -> list[str]:
    """A ? stands for a character that the display lacks, and a > in the frame for a cut."""
    width, lacks = min(columns, draft.form.width), draft.form.charset.lacks
    edge = f"+{'-' * columns}+"
    box = [edge]
    for line in [*lines, *[""] * rows][:rows]:
        shown = "".join("?" if lacks(char) else char for char in line[:width])
        box.append(f"|{shown:{columns}}{'>' if len(line) > width else '|'}")
    return [*box, edge]
