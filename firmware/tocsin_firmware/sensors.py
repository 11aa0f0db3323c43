"""Builds what an instrument measures with."""

import machine

from tocsin.core.viper import const
from tocsin.io.signals import Signals

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from tocsin.core.interfaces import Config


def open_signals(board: "Config", count: int) -> "tuple[Signals, Any]":
    signals = Signals(count, getattr(machine, "signals", None))  # only the simulator has those
    driver = board["sensor"]["driver"] if "sensor" in board else None
    if driver == "probes":
        from tocsin_firmware.thermometers import open_probes

        return signals, open_probes(board)
    if driver == "hx711":
        from tocsin_firmware.bridge import open_bridge

        return signals, open_bridge(board["sensor"])
    return signals, None
