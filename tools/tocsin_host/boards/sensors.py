"""Whether a board's `[sensor]` suits its chip and the panel."""

from collections.abc import Iterator

from tocsin_host.boards.form import Board
from tocsin_host.boards.mcus import Mcu
from tocsin_host.errors import one_of

_PANELS = {"probes": "tly", "hx711": "pw20i"}  # that each driver serves

# On an ESP32 only ADC1's: the radio takes ADC2.
_ADC_PINS = {
    "RP2040": range(26, 30),
    "RP2350": range(26, 30),
    "ESP32": range(32, 40),
    "ESP32-S3": range(1, 11),
}


def adc_problems(board: Board, mcu: Mcu) -> Iterator[str]:
    able = _ADC_PINS[mcu.title]
    for pin in board.get("sensor", {}).get("pins", ()):
        if pin in mcu.pins and pin not in able:
            choices = one_of(mcu.pin_name(it) for it in able if it not in mcu.straps)
            yield f"sensor.pins: {mcu.pin_name(pin)} cannot measure a probe. Use {choices}."


def panel_problems(board: Board, panel: str) -> Iterator[str]:
    driver = board.get("sensor", {}).get("driver")
    if driver and _PANELS[driver] != panel:
        yield (
            f"--board: the [sensor] of {board['name']} ({driver}) is for a {_PANELS[driver]}, "
            f"not a {panel}. Choose --panel {_PANELS[driver]}, or another board."
        )
