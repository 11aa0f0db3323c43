"""The parameters and the handling's registers, which hold the options of inputs 1 to 16."""

from collections.abc import Sequence

from tocsin.panels.visual import parameters
from tocsin_host.panels.visual.keys import BUTTONS
from tocsin_host.panels.visual.schedule import CHATTER, SEQUENCES, Point
from tocsin_host.project.model import Registers

LONGEST_DELAY_MS = 0xFFFF  # it stands for any longer one in a schedule


def input_type(point: Point) -> int:
    closed = parameters.NORMALLY_CLOSED if point.normally_closed else 0
    return closed | (0 if point.relay else parameters.SILENT)


def handling_registers(shared: Sequence[int], inputs: Sequence[Point]) -> list[Registers]:
    registers = [Registers("handling", 0, tuple(shared), "the alarm handling")]
    for index, point in enumerate(inputs):
        what = f"the sequence and delays of input {index + 1}"
        registers.append(Registers("options", 8 * index, _options(point), what))
    return registers


def actions_of(number: int, shared: Sequence[int]) -> list[str]:
    """What the contact does as a button, by the registers of the block `handling`."""
    contacts = shared[-len(BUTTONS) :]
    return [action for action, contact in zip(BUTTONS, contacts) if contact == number > 0]


def _options(point: Point) -> tuple[int, ...]:
    return (
        SEQUENCES.index(point.sequence),
        int(point.mute_horn_only),
        int(not point.lock_in),
        point.first_out_group,
        min(point.on_delay_ms, LONGEST_DELAY_MS),
        min(point.off_delay_ms, LONGEST_DELAY_MS),
        int(point.may_shelve),
        CHATTER.index(point.chatter),
    )
