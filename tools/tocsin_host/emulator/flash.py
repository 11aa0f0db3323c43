"""The Pico's 2 MB flash: MicroPython at the start, and its littlefs file system at the end."""

from pathlib import Path

from littlefs import LittleFS, UserContext
from rp2040py.device.load_flash import UF2_BLOCK_SIZE, decode_block

XIP_BASE = 0x1000_0000
FLASH_SIZE = 2 << 20
_FILES_AT = 0xA0000
_BLOCK_SIZE = 4096
_DISK_VERSION = 0x0002_0000  # 2.0, which every MicroPython can mount; its first write makes it 2.1


def make_flash(image: Path, root: Path) -> bytes:
    flash = bytearray(b"\xff" * FLASH_SIZE)
    uf2 = image.read_bytes()
    for offset in range(0, len(uf2), UF2_BLOCK_SIZE):
        block = decode_block(uf2[offset : offset + UF2_BLOCK_SIZE])
        at = block.flash_address - XIP_BASE
        flash[at : at + len(block.payload)] = block.payload

    disk = flash[_FILES_AT:]
    files = _file_system(disk, disk_version=_DISK_VERSION)
    files.format()
    files.mount()
    for path in sorted(root.rglob("*")):
        name = path.relative_to(root).as_posix()
        if path.is_dir():
            files.mkdir(name)
        else:
            with files.open(name, "wb") as file:
                file.write(path.read_bytes())
    return bytes(flash[:_FILES_AT] + disk)


def read_file(flash: bytes, path: str) -> bytes:
    files = _file_system(bytearray(flash[_FILES_AT:]))
    files.mount()
    with files.open(path, "rb") as file:
        return bytes(file.read())


def _file_system(disk: bytearray, disk_version: int = 0) -> LittleFS:
    return LittleFS(
        UserContext(buffer=disk),
        mount=False,
        block_size=_BLOCK_SIZE,
        block_count=len(disk) // _BLOCK_SIZE,
        prog_size=256,
        disk_version=disk_version,  # 0 takes any
    )
