"""The words for the settings that a TLY logs as changed."""

from tocsin.panels.tly.parameters import PARAMETERS

_FIRST = 0x2800  # the address of the parameter that is logged as number 0

SETTINGS = tuple(
    (range(address - _FIRST, address - _FIRST + 1), name, 0) for address, name, *_ in PARAMETERS
)
