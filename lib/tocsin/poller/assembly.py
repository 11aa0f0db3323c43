"""Makes the poller from the section `instruments` of `config.json`, and then leaves the heap."""

from tocsin import unload
from tocsin.core.viper import const
from tocsin.poller.codes import NO_ANSWER
from tocsin.poller.conditions import Condition, Silence
from tocsin.poller.fields import Field
from tocsin.poller.instrument import Instrument
from tocsin.poller.line import Line
from tocsin.poller.link import Poller
from tocsin.poller.reads import RegisterRead

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from tocsin.core.interfaces import Config, Port
    from tocsin.panels.visual.annunciator import Annunciator
    from tocsin.panels.visual.panel import VisualPanel
    from tocsin.poller.reads import Read


def assemble(panel: "Any", port: "Port", settings: "Config", config: "Config") -> Poller:
    unload(__name__)
    unload("tocsin.poller.codes")
    listed = config["instruments"]
    instruments = _plan(panel, listed)
    unguarded = [
        instrument
        for instrument, entry in zip(instruments, listed)
        if all(row[2] != NO_ANSWER for row in entry["alarms"])
    ]
    twins = {read.mark: read for it in instruments for read in it.reads if read.twins}
    line = Line(port, settings, panel.device.wiring.ticks_us, list(twins.values()))
    return Poller(panel.device, line, instruments, unguarded, _dismissal(listed))


def _plan(panel: "VisualPanel", listed: "list[Config]") -> list[Instrument]:
    numbers = [row[0] for entry in listed for row in entry["alarms"]]
    if max(numbers + [0]) >= panel.annunciator.numbers[-1].stop:
        raise ValueError("the EEPROM is too small")
    panel.annunciator.memory.watched.update(numbers)
    instruments = []
    for entry in listed:
        address = entry["address"]
        if entry["type"] == "pw20i":
            from tocsin.poller.cell import CellRead

            reads: list[Read] = [CellRead(address) for _ in entry["reads"]]
        else:
            reads = [RegisterRead(address, *row) for row in entry["reads"]]
        for read in reads:
            read.followers += _conditions_of(read, panel.annunciator, reads, entry["alarms"])
        for row in entry["values"]:
            reads[row[6]].followers.append(Field(panel.viewer, reads, row))
        instruments.append(Instrument(reads, entry["timeout_ms"], panel.device.ticks_ms()))
    return instruments


def _conditions_of(
    read: "Read", annunciator: "Annunciator", reads: "list[Read]", rows: list[list[int]]
) -> "list[Condition | Silence]":
    """Those of an instrument that depend on one of its reads."""
    return [
        Silence(annunciator, reads, row)
        if row[2] == NO_ANSWER
        else Condition(annunciator, reads, row)
        for row in rows
        if row[2] == NO_ANSWER or reads[row[5]] is read
    ]


def _dismissal(listed: "list[Config]") -> tuple[bytes, ...]:
    cells = [entry["address"] for entry in listed if entry["type"] == "pw20i"]
    if not cells:
        return ()
    from tocsin.poller.cell import dismissal

    return (dismissal(cells),)
