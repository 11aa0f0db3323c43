"""Makes a memory that is not in our format usable. It is imported only when that is needed.

Format 1 has the same tables and the same event log. It kept one record in a journal of its own,
and the alarm list as a run of cells in the pages that are now the journal. Both are read here. The
store then writes its first commit to pages that hold none of those cells, so a cut before that
commit is whole leaves format 1 as it was.
"""

import struct

from tocsin.core.viper import const
from tocsin.storage import layout
from tocsin.storage.journal import CHUNK

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.storage.journal import Journal
    from tocsin.storage.store import Store
    from tocsin.storage.stored_list import StoredList
    from tocsin.storage.table import Patch

_OLD_JOURNAL = const(128)
_ANCHOR_SLOT = const(12)
_CELL = const(16)  # bytes: the generation, five steps, a hash and the CRC
_LOOK_AHEAD = const(9)  # unreadable cells in a row that end the list
_NO_STEP = const(0xFFFF)
_TO_NEW_STEP = const(0x7000)  # added to a step of format 1


async def clear(journal: "Journal") -> None:
    """Blank the memory. The labels go last, so a cut leaves it foreign and never half ours."""
    memory = journal.memory
    blank = b"\xff" * CHUNK
    for part in (range(memory.page, memory.size, CHUNK), range(memory.page - CHUNK, -1, -CHUNK)):
        for address in part:
            if await journal.read_raw(address, CHUNK) != blank:
                await memory.write(address, blank)


async def read(store: "Store") -> "tuple[list[Patch], list[int]]":
    """Place the journal behind the list. Returns what its first commit patches, and the steps."""
    steps: list[int] = []
    journal = store.journal
    patches = await _unfinished_record(store)
    if store.stored_list:
        anchor = await journal.read_raw(store.stored_list.address, _ANCHOR_SLOT)
        if patches and patches[0][0] == store.stored_list.address:
            anchor = bytearray(patches.pop()[1])
        journal.head = journal.tail = await _read_list(store, store.stored_list, anchor, steps)
        journal.last = journal.head - 1
    for address, slot in patches:
        journal.patch(address, slot, journal.head)
    return patches, steps


async def commit(store: "Store", patches: "list[Patch]") -> None:
    """Leave format 1. One commit names the list's first snapshot, and has the new labels."""
    await store.snapshot(None)
    store.claim()
    taken = [store.labels.take(patches), store.labels.take(patches)]
    await store.journal.commit(store.journal.encode(patches), patches)
    for index in taken:
        store.labels.saved(index)


def journalled_slot(entry: bytearray) -> "tuple[int, bytearray] | None":
    """The address and the slot in format 1's journal, if they are whole."""
    address, count = struct.unpack_from("<HB", entry)
    slot = entry[3 : 3 + count]
    if len(slot) != count or count <= layout.CRC_SIZE:
        return None
    if not layout.remainder(slot, 0, count, address):
        return address, slot
    blank = bytearray(b"\xff" * count)  # its CRC starts from the plain address
    if slot[:-2] == blank[:-2] and not layout.remainder(slot, 0, count, address ^ 0xFFFF):
        return address, blank
    return None


async def _unfinished_record(store: "Store") -> "list[Patch]":
    entry = journalled_slot(await store.journal.read_raw(_OLD_JOURNAL, CHUNK))
    if not entry:
        return []
    address, slot = entry
    # The CRC does not vouch for the length: zeros may follow it without changing its sum.
    fits = store.stored_list and (address, len(slot)) == (store.stored_list.address, _ANCHOR_SLOT)
    for table in store.tables[1:]:
        if table.address <= address < table.slot_address(table.count):
            fits = len(slot) == table.slot_size and not (address - table.address) % len(slot)
    found = await store.journal.read_raw(address, len(slot)) if fits else slot
    if found == slot:
        return []
    layout.examine(found, len(found), address)  # puts one wrong bit right
    store.mended = store.mended or found == slot
    return [entry]


async def _read_list(
    store: "Store", stored: "StoredList", anchor: bytearray, steps: list[int]
) -> int:
    """Add the list's steps. Returns the first page after the list's cells."""
    journal = store.journal
    per_page = store.memory.page // _CELL
    cells = layout.JOURNAL_PAGES * per_page
    verdict = layout.examine(anchor, _ANCHOR_SLOT, stored.address)
    store.mended = store.mended or verdict & layout.MENDED != 0
    start = opening = generation = damaged = 0
    if verdict & layout.GOOD:
        start, opening, generation, _, damaged = struct.unpack_from("<5H", anchor)
    journal.lost = verdict == layout.BAD or damaged != 0
    length = offset = 0
    while verdict != layout.BAD and offset < min(max(length + _LOOK_AHEAD, opening), cells):
        address = layout.JOURNAL + (start + offset) % cells * _CELL
        cell = await journal.read_raw(address, _CELL)
        offset += 1
        state = layout.examine(cell, _CELL, address)
        if state == layout.BAD:  # perhaps only the generation is damaged
            struct.pack_into("<H", cell, 0, generation)
            if not layout.remainder(cell, 0, _CELL, address):
                state = layout.GOOD | layout.MENDED
        if not (state & layout.GOOD and _has_its_hash(cell)):
            continue
        words = struct.unpack_from("<6H", cell)
        if words[0] != generation:
            break
        steps += [step + _TO_NEW_STEP for step in words[1:] if step != _NO_STEP]
        store.mended = store.mended or state != layout.GOOD
        journal.lost = journal.lost or offset > length + 1
        length = offset
    journal.lost = journal.lost or length < opening
    return (start + length + per_page - 1) // per_page


def _has_its_hash(cell: bytearray) -> bool:
    value = 0
    for at in range(12):
        value = (value * 251 + cell[at]) & 0xFFFF
    return value == cell[12] | cell[13] << 8
