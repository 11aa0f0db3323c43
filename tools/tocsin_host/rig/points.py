"""The state of the points, read straight from the alarm engine, so that no port need give it."""

from tocsin.alarms.engine import CONDITION, HELD, INHIBITED, SHELVED
from tocsin.alarms.sequences import FIRST_OUT, UNACKNOWLEDGED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tocsin.alarms.engine import Engine


def restless_points(engine: "Engine") -> dict[str, dict[str, bool]]:
    """The keys are the points' numbers, as JSON has them."""
    found = {}
    for number, causes in enumerate(engine.causes):
        standing = engine.order.has(number)
        if standing or causes & (CONDITION | HELD | SHELVED | INHIBITED):
            meaning = engine.meaning(number)
            found[str(number)] = {
                "standing": standing,
                "abnormal": causes & (CONDITION | HELD) != 0,
                "acknowledged": standing and not meaning & UNACKNOWLEDGED,
                "first_out": meaning & FIRST_OUT != 0,
                "shelved": causes & SHELVED != 0,
                "inhibited": causes & INHIBITED != 0,
            }
    return found
