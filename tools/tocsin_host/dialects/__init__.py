"""Each protocol, as the bench tools speak and read it. A panel's own is in its folder."""

from typing import cast

from tocsin.panels import PANELS
from tocsin_host.config.panels import panel_module
from tocsin_host.dialects.base import Decoder, Dialect, Frame
from tocsin_host.errors import UserError, suggest

__all__ = ["NAMES", "Decoder", "Dialect", "Frame", "dialect_of"]

NAMES = (*PANELS, "modbus")


def dialect_of(name: str) -> Dialect:
    if name not in NAMES:
        raise UserError(f"There is no protocol {name!r}. {suggest(name, NAMES)}")
    return cast(Dialect, panel_module(name, "dialect"))
