"""EEPROM images, read and made from docs/storage.md alone."""

import struct
from pathlib import Path

SAMPLES = Path(__file__).parents[1] / "samples"

# The VISUAL16X2 on a 24C512.
RING = 256  # the journal; in format 1, the alarm list
PARAMETERS = 5888
ANCHOR = 5909  # of format 1
TEXTS = 5921

PAGES = {4096: 32, 8192: 32, 16384: 64, 32768: 64, 65536: 128}


def text_address(number, line):
    return TEXTS + 18 * (3 + 4 * number + line - 1)


def log_address(panel="visual16x2", size=65536):
    """Where the event log begins, with its record of laps."""
    ring_end = RING + 44 * PAGES[size]
    if panel == "tly":
        return ring_end + 320
    if panel == "qtp03":
        return ring_end + 2307
    if panel == "pw20i":
        return ring_end + 261
    messages = {32768: 200, 65536: 512}.get(size, 17) if panel == "visual16x2" else 17
    return ring_end + 21 + 12 + 18 * (3 + 4 * messages) + 384


def writes_beside_log(rig, panel="visual16x2"):
    """`take_eeprom_writes` of the tables and of commits, less those that only log events."""
    size = len(rig.eeprom())
    tables, log = RING + 44 * PAGES[size], log_address(panel, size)

    def counts(address, data):
        if not is_entry(address, data):
            return tables <= address < log - log % 32
        if not (data[0] & 0x20 and data[1] >> 4):
            return True  # part of a long commit
        return any(
            kind == "step" or (kind == "patch" and tables <= fields[0] < log)
            for kind, *fields in operations(data[4:-3])
        )

    return [write for write in rig.take_eeprom_writes() if counts(*write)]


def crc16(data, crc):
    for byte in data:
        crc = crc >> 8 ^ _CRC_TABLE[(crc ^ byte) & 0xFF]
    return crc


def _shifted(crc):
    for _ in range(8):
        crc = crc >> 1 ^ (0xA001 if crc & 1 else 0)
    return crc


_CRC_TABLE = [_shifted(byte) for byte in range(256)]


def slot(address, data):
    return data + crc16(data, address ^ 0xFFFF).to_bytes(2, "little")


def is_entry(address, data):
    """Whether these bytes are one whole entry of the journal."""
    if len(data) < 7 or len(data) != (data[0] & 31) + 1 or crc16(data, address):
        return False
    value = 0
    for byte in data[:-3]:
        value = (value * 31 + byte) % 65536
    return data[-3] == value % 256 ^ value // 256


def operations(payload):
    while payload:
        if payload[0] < 0x80:
            size = 3 + payload[0]
            yield "patch", int.from_bytes(payload[1:3], "little"), payload[3:size]
        elif payload[0] < 0xC0:
            size = 2
            yield "step", int.from_bytes(payload[:2], "big")
        elif payload[0] == 0xC0:
            size = 6
            yield "snapshot", *struct.unpack("<BHH", payload[1:size])
        else:
            size = 9
            yield "backup", *struct.unpack("<BHHHB", payload[1:size])
        payload = payload[size:]


def live_commits(image):
    """The tail, and each live commit's position and payload. The positions must not wrap."""
    entries = {}
    for address in range(RING, RING + 44 * PAGES[len(image)], PAGES[len(image)]):
        entry = image[address : address + (image[address] & 31) + 1]
        if is_entry(address, entry):
            entries[int.from_bytes(entry[2:4], "little") & 0x7FFF] = entry
    ends = [position for position, entry in entries.items() if entry[0] & 0x20]
    if not ends:
        return 0, []
    newest = max(ends)
    tail = newest - (int.from_bytes(entries[newest][:2], "little") >> 6 & 63)
    commits = []
    for position in sorted(it for it in entries if tail <= it <= newest):
        entry = entries[position]
        if entry[1] >> 4:
            first, payload = position, b""
        payload += entry[4:-3]
        if entry[0] & 0x20:
            commits.append((first, payload))
    return tail, commits


def settled(image):
    """The image with the journal's last backup and all its patches put in place."""
    page = PAGES[len(image)]
    tail, commits = live_commits(image)
    found = [(position, *it) for position, payload in commits for it in operations(payload)]
    result = bytearray(image)
    for position, _, back, length, _, home, since in [it for it in found if it[1] == "backup"][-1:]:
        if position - since >= tail:
            block = RING + (position - back) % 44 * page
            result[home : home + page] = image[block : block + length].ljust(page, b"\xff")
    for _, _, address, data in (it for it in found if it[1] == "patch"):
        result[address : address + len(data)] = data
    return bytes(result)


def without_journal(image):
    """The same records and events, with no alarm list. Damage to them is then not undone."""
    return patched(settled(image), RING, b"\xff" * 44 * PAGES[len(image)])


def format_1(size, steps, first_cell=0, panel=1):
    """An image of format 1 whose alarm list these steps build. Its anchor follows 21 bytes."""
    label = b"TOC\x01" + bytes([panel, size >> 12])
    image = patched(b"\xff" * size, 0, slot(0, label) + slot(8, label))
    ring = 44 * PAGES[size]
    for number, at in enumerate(range(0, len(steps), 5)):
        cell = struct.pack("<6H", 9, *[*steps[at : at + 5], *[0xFFFF] * 4][:5])
        value = 0
        for byte in cell:
            value = (value * 251 + byte) % 65536
        address = RING + (first_cell + number) * 16 % ring
        image = patched(image, address, slot(address, cell + struct.pack("<H", value)))
    anchor = RING + ring + 21
    return patched(image, anchor, slot(anchor, struct.pack("<5H", first_cell, 1, 9, 10, 0)))


def patched(image, address, data):
    return image[:address] + data + image[address + len(data) :]


def sample(name, size=65536):
    """A sample has a line for each 16 bytes that are not blank: their address and the bytes."""
    image = b"\xff" * size
    for line in (SAMPLES / name).read_text().splitlines():
        if not line.startswith("#"):
            address, data = line.split(":")
            image = patched(image, int(address, 16), bytes.fromhex(data))
    return image
