"""Where the board files and the device code are, in a checkout and in an installed wheel."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
_PACKED = _PACKAGE / "data"  # filled by the wheel build; see pyproject.toml

if _PACKED.is_dir():
    BOARDS = _PACKED / "boards"
    MAIN = _PACKED / "main.py"
    DEVICE_PACKAGES = (_PACKAGE.parent / "tocsin", _PACKAGE.parent / "tocsin_firmware")
else:
    _CHECKOUT = _PACKAGE.parents[1]
    BOARDS = _CHECKOUT / "boards"
    MAIN = _CHECKOUT / "firmware" / "main.py"
    DEVICE_PACKAGES = (_CHECKOUT / "lib" / "tocsin", _CHECKOUT / "firmware" / "tocsin_firmware")
