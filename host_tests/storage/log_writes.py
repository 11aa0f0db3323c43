"""Every kind of write of the event log."""

from recorder.reader import FAST, OFF, ON, POWER_UP, Reader, alarm, capacity, logged, slot_address
from storage.cuts import Write
from storage.images import log_address
from storage.visual_writes import contacts, wait

_SIZE = 4096
_SLOTS = capacity(size=_SIZE)


def _row(name, cuts, newest, reaches):
    def news(rig):
        """What has been added, less the starts. The ends of the old log must be as they were."""
        reader = Reader(rig)
        span = reader.span()
        assert newest < span[-1] <= newest + 7
        assert len(span) == min(span[-1], _SLOTS - 1)
        events = [reader.event(span[0]), *reader.events(span[-1] - newest + 1)]
        for event in events:
            assert event.sequence > newest or event[1:5] == alarm(event.sequence)
        boots = [event.boot for event in events[1:] if event.kind == POWER_UP]
        assert boots == list(range(8, 8 + len(boots)))
        return [event[1:3] for event in events[2:] if event.kind != POWER_UP]

    steps = [
        wait(350),
        # The start after a cut finds the contact open, and logs that.
        contacts((3, True, 0), between={"events": [[(ON, 3), (OFF, 3)]]}, events=[(ON, 3)]),
        contacts((3, False, 0), events=[(ON, 3), (OFF, 3)]),
    ]
    return Write(
        name,
        "visual16x2",
        {"events": news},
        {"events": []},
        steps,
        cuts,
        {"eeprom": "24c32", **FAST},
        prepare=lambda rig: logged(newest, alarm, size=_SIZE),
        reaches=reaches,
        rest_ms=300,
    )


WRITES = [
    _row("events-over-two-pages", 30, 7, slot_address(9, size=_SIZE) // 32 * 32),
    _row("events-round-the-ring", 30, 4 * _SLOTS - 1, log_address(size=_SIZE) // 32 * 32),
]
