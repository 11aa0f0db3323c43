"""Builds what an instrument measures with."""

import machine

from tocsin.core.signals import Signals
from tocsin.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from tocsin.interfaces import Config


def open_signals(board: "Config", count: int) -> "tuple[Signals, Any]":
    signals = Signals(count, getattr(machine, "signals", None))  # only the simulator has those
    return signals, None
