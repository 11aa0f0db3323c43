"""EEPROM images, read and made from docs/storage.md alone."""

from pathlib import Path

SAMPLES = Path(__file__).parents[1] / "samples"

# The VISUAL16X2 on a 24C512.
RING = 256
PARAMETERS = 5888
ANCHOR = 5909
TEXTS = 5921


def text_address(number, line):
    return TEXTS + 18 * (3 + 4 * number + line - 1)


def log_address(panel="visual16x2", size=65536):
    """Where the event log begins, with its record of laps."""
    ring_end = RING + 44 * {4096: 32, 8192: 32, 16384: 64, 32768: 64, 65536: 128}[size]
    if panel == "tly":
        return ring_end + 320
    if panel == "qtp03":
        return ring_end + 2307
    if panel == "pw20i":
        return ring_end + 261
    messages = {32768: 200, 65536: 512}.get(size, 17) if panel == "visual16x2" else 17
    return ring_end + 21 + 12 + 18 * (3 + 4 * messages) + 384


def writes_beside_log(rig, panel="visual16x2"):
    """`take_eeprom_writes`, less those of the event log and of the label that its first needs."""
    end = log_address(panel, len(rig.eeprom()))
    return [write for write in rig.take_eeprom_writes() if 16 <= write[0] < end]


def slot(address, data):
    crc = address ^ 0xFFFF
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0xA001 if crc & 1 else 0)
    return data + crc.to_bytes(2, "little")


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
