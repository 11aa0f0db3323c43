"""Whether a project fits the heap of its board's chip. This is an estimate, made on the host."""

from tocsin.alarms.schedule import LINE
from tocsin_host.boards.mcus import MCUS
from tocsin_host.errors import one_of
from tocsin_host.install.modules import firmware_files
from tocsin_host.project.draft import Draft

# In bytes. The first is what stock MicroPython leaves free.
FREE_HEAP = {"rp2040": 231_000, "rp2350": 497_000, "esp32": 165_000, "esp32s3": 267_000}
PER_MPY_BYTE = 0.75  # of a build, which has modules that are loaded only when they are used
PER_SCHEDULE_LINE = 20
PER_CONTACT_ROW = 400
PER_INSTRUMENT_READ = 200
RESERVE = 30_000

_ROW = 16  # contacts


def heap_needed(draft: Draft) -> int:
    config = draft.config
    code = sum(map(len, firmware_files(config).values()))
    reads = sum(len(instrument["reads"]) for instrument in config.get("instruments", ()))
    return round(
        PER_MPY_BYTE * code
        + PER_SCHEDULE_LINE * (len(draft.spare) // LINE)
        + PER_CONTACT_ROW * -(-draft.contacts // _ROW)
        + PER_INSTRUMENT_READ * reads
        + RESERVE
    )


def check_heap(draft: Draft) -> None:
    """Only a schedule is refused: release 0.1 took any project without one."""
    config = draft.config
    if draft.report.problems or not (draft.schedule or "instruments" in config):
        return
    chip = config["board"]["chip"]
    needed = heap_needed(draft)
    if needed <= FREE_HEAP[chip]:
        return
    larger = [MCUS[it].title for it, free in FREE_HEAP.items() if free >= needed]
    ways = [f"choose a board with an {one_of(larger)}"] if larger else []
    if "instruments" in config:
        ways.append("watch fewer instruments, or none")
    if draft.schedule:
        ways.append("use fewer outputs, and give points in a row the same options")
    tell = draft.report.problem if draft.schedule else draft.report.note
    tell(
        str(draft.path),
        f"the project needs about {-(-needed // 1000)} KB of heap, and an {MCUS[chip].title} has "
        f"{FREE_HEAP[chip] // 1000} KB. To make it fit, {'; or '.join(ways)}.",
    )
