"""What a backup's alarm schedule asks of the board that it is restored to."""

from tocsin_host.backup.file import Backup
from tocsin_host.chips.banks import count_of
from tocsin_host.config import Config
from tocsin_host.errors import UserError
from tocsin_host.panels.visual.outputs import unusable
from tocsin_host.panels.visual.stored import read_stored


def fit_schedule(backup: Backup, config: Config) -> tuple[Config, bytes, list[str]]:
    """The spare's configuration, the contents of its schedule.spare, and any warnings.

    That file is made anew from the store, which has the schedule that was last applied.
    """
    stored = read_stored(backup)
    warnings = []
    if stored and (schedule := stored.schedule):
        old, new = backup.config["board"], config["board"]
        used = [str(number) for number in schedule.outputs if not unusable(str(number), old)]
        if reasons := dict.fromkeys(filter(None, (unusable(it, new) for it in used))):
            raise UserError(
                *(f"The alarm schedule does not suit the spare: {it}" for it in reasons)
            )
        added = range(count_of(old, "inputs") + 1, count_of(new, "inputs") + 1)
        if closed := [number for number in added if schedule.point(number).normally_closed]:
            warnings.append(
                f"the schedule makes {len(closed)} of the spare's further contacts normally "
                f"closed, from {closed[0]} on. Each is an alarm until it is wired or linked."
            )
    fallback = dict(config.get("fallback", {}))
    spare = stored.spare if stored and "schedule" in fallback else b""
    if not spare and fallback.pop("schedule", None):
        config = config | {"fallback": fallback}
    return config, spare, warnings
