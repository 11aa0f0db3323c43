"""Whether a VISUAL panel's project fits the heap of its board's chip.

This is an estimate. Its parts come from the benchmark's figures for the emulated Pico, so measure
them again when the firmware has grown. All are in bytes.
"""

from tocsin.alarms.schedule import LINE
from tocsin_host.boards.mcus import MCUS
from tocsin_host.config import POLLING_PANELS
from tocsin_host.errors import one_of
from tocsin_host.project.draft import Draft

# What stock MicroPython leaves free. An ESP32 keeps viper code outside the heap, which is added.
FREE_HEAP = {"rp2040": 235_000, "rp2350": 508_000, "esp32": 179_000, "esp32s3": 283_000}

_PANEL = 126_000
_PROTOCOLS = {"panel": 7_500, "modbus": 18_000, "poll": 10_000, "off": 0}
_HANDLING = 20_000  # with the block of 7.7 KB by which MicroPython's pool of names then grows
_SCHEDULE = 15_000
_SCHEDULE_LINE = 17
_OUTPUTS = 7_000
_CONTACT_ROW = 700
_INSTRUMENT_READ = 500
_RESERVE = 20_000  # for the menus and the history, and for storing a project

_ROW = 16  # contacts


def heap_needed(draft: Draft) -> int:
    config = draft.config
    protocols = {port["protocol"] for port in config["ports"].values()}
    reads = sum(len(instrument["reads"]) for instrument in config.get("instruments", ()))
    return (
        _PANEL
        + sum(_PROTOCOLS[protocol] for protocol in protocols)
        + _HANDLING * bool(draft.schedule or any(any(it.values) for it in draft.registers))
        + _SCHEDULE * bool(draft.schedule)
        + _SCHEDULE_LINE * (len(draft.spare) // LINE)
        + _OUTPUTS * ("outputs" in config["board"])
        + _CONTACT_ROW * -(-draft.contacts // _ROW)
        + _INSTRUMENT_READ * reads
        + _RESERVE
    )


def check_heap(draft: Draft) -> None:
    """Only a schedule is refused: release 0.1 took any project without one."""
    config = draft.config
    if draft.report.problems or config["panel"] not in POLLING_PANELS:
        return
    chip = config["board"]["chip"]
    needed = heap_needed(draft)
    if needed <= FREE_HEAP[chip]:
        return
    larger = [MCUS[it].title for it, free in FREE_HEAP.items() if free >= needed]
    ways = [f"choose a board with an {one_of(larger)}"] if larger else []
    if "instruments" in config:
        ways.append("watch fewer instruments, or none")
    if any(port["protocol"] == "modbus" for port in config["ports"].values()):
        ways.append('give a Modbus port that is not needed protocol = "off"')
    if draft.schedule:
        ways.append("use fewer outputs, and give points in a row the same options")
    tell = draft.report.problem if draft.schedule else draft.report.note
    tell(
        str(draft.path),
        f"the project needs about {-(-needed // 1000)} KB of heap, and an {MCUS[chip].title} has "
        f"{FREE_HEAP[chip] // 1000} KB. To make it fit, {'; or '.join(ways)}.",
    )
