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
