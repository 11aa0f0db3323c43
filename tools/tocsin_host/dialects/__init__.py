"""Each protocol, as the bench tools speak and read it. A new one is a module of its name."""

from importlib import import_module
from typing import cast

from tocsin.panels import PANELS
from tocsin_host.dialects.base import Decoder, Dialect, Frame
from tocsin_host.errors import UserError, suggest

__all__ = ["NAMES", "Decoder", "Dialect", "Frame", "dialect_of"]

NAMES = (*PANELS, "modbus")


def dialect_of(name: str) -> Dialect:
    if name not in NAMES:
        raise UserError(f"There is no protocol {name!r}. {suggest(name, NAMES)}")
    return cast(Dialect, import_module(f"{__name__}.{name}"))
