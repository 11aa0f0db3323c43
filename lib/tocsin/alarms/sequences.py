"""The ISA-18.1 sequences and the VISUAL panels' own rule, as transition tables.

`make docs` draws docs/handling.md from them.
A row is a state, an event and the next state. An event without a row changes nothing. A state that
ends in GONE is its namesake after the alarm has returned to normal.
"""

from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    Rows = tuple[int, ...]

OFF = const(0)
RINGBACK = const(1)
ALARM = const(2)
ALARM_GONE = const(3)
ACKED = const(4)
ACKED_GONE = const(5)
FIRST = const(6)  # first out, in F1 and F2
FIRST_GONE = const(7)
LATER = const(8)
LATER_GONE = const(9)
QUIET = const(10)  # later, in F1, when the horn has already been stopped
QUIET_GONE = const(11)
LEAD = const(12)  # first out, in F3
LEAD_GONE = const(13)
LEAD_ACKED = const(14)
LEAD_ACKED_GONE = const(15)
GONE = const(1)  # the bit of every state in which the point is normal

ABNORMAL = const(0)
FOLLOWS = const(1)  # abnormal, from OFF, while the group has a first-out
FOLLOWS_MUTED = const(2)  # likewise, and option 1 has stopped the horn of that one
OVERTAKEN = const(3)  # a contact that was still bouncing turns out to have been first
RESTORED = const(4)  # the alarm is found in the list, as after a power cut
NORMAL = const(5)
ACKNOWLEDGE = const(6)
RESET = const(7)
FIRST_RESET = const(8)
RESOUND = const(9)  # the alarm has been quiet for as long as it may
EVENTS = const(10)

# A lamp has a bit for each quarter of a second.
DARK = const(0b00000000)
STEADY = const(0b11111111)
FAST = const(0b01010101)
SLOW = const(0b00001111)
INTERMITTENT = const(0b00000101)
WINKING = const(0b11111010)

# What else a state means, valued as in the Modbus block `windows`.
UNACKNOWLEDGED = const(0x04)
HORN = const(0x08)
FIRST_OUT = const(0x10)
RINGING = const(0x20)

# The lamp and the meaning of each state.
LOOKS = (
    (DARK, 0),  # OFF
    (SLOW, RINGING),  # RINGBACK
    (FAST, UNACKNOWLEDGED | HORN),  # ALARM
    (FAST, UNACKNOWLEDGED | HORN),
    (STEADY, 0),  # ACKED
    (STEADY, 0),
    (FAST, UNACKNOWLEDGED | HORN | FIRST_OUT),  # FIRST
    (FAST, UNACKNOWLEDGED | HORN | FIRST_OUT),
    (STEADY, UNACKNOWLEDGED | HORN),  # LATER
    (STEADY, UNACKNOWLEDGED | HORN),
    (STEADY, UNACKNOWLEDGED),  # QUIET
    (STEADY, UNACKNOWLEDGED),
    (INTERMITTENT, UNACKNOWLEDGED | HORN | FIRST_OUT),  # LEAD
    (INTERMITTENT, UNACKNOWLEDGED | HORN | FIRST_OUT),
    (WINKING, FIRST_OUT),  # LEAD_ACKED
    (WINKING, FIRST_OUT),
)

_END = const(-1)  # acknowledged and normal: each sequence has its own state for that

# Each table is one flat tuple, which takes a third of the heap.
# fmt: off
_BASIC = (
    OFF,             ABNORMAL,      ALARM,
    OFF,             FOLLOWS,       ALARM,
    OFF,             FOLLOWS_MUTED, ALARM,
    OFF,             RESTORED,      ALARM,
    ALARM,           NORMAL,        ALARM_GONE,
    ALARM,           ACKNOWLEDGE,   ACKED,
    ALARM_GONE,      ABNORMAL,      ALARM,
    ALARM_GONE,      ACKNOWLEDGE,   _END,
    ACKED,           NORMAL,        _END,
    ACKED,           RESOUND,       ALARM,
    ACKED_GONE,      ABNORMAL,      ACKED,
    ACKED_GONE,      RESET,         OFF,
    RINGBACK,        ABNORMAL,      ALARM,
    RINGBACK,        RESET,         OFF,
)

_F2 = (
    OFF,             ABNORMAL,      FIRST,
    OFF,             FOLLOWS,       LATER,
    OFF,             FOLLOWS_MUTED, LATER,
    FIRST,           OVERTAKEN,     LATER,
    FIRST,           NORMAL,        FIRST_GONE,
    FIRST,           ACKNOWLEDGE,   ACKED,
    FIRST_GONE,      ABNORMAL,      FIRST,
    FIRST_GONE,      ACKNOWLEDGE,   _END,
    LATER,           NORMAL,        LATER_GONE,
    LATER,           ACKNOWLEDGE,   ACKED,
    LATER_GONE,      ABNORMAL,      LATER,
    LATER_GONE,      ACKNOWLEDGE,   _END,
)

_NO_NEW_HORN = (
    OFF,             FOLLOWS_MUTED, QUIET,
    QUIET,           NORMAL,        QUIET_GONE,
    QUIET,           ACKNOWLEDGE,   ACKED,
    QUIET,           RESOUND,       LATER,
    QUIET_GONE,      ABNORMAL,      QUIET,
    QUIET_GONE,      ACKNOWLEDGE,   _END,
)

_F3 = (
    OFF,             ABNORMAL,      LEAD,
    LEAD,            OVERTAKEN,     ALARM,
    LEAD,            NORMAL,        LEAD_GONE,
    LEAD,            ACKNOWLEDGE,   LEAD_ACKED,
    LEAD,            FIRST_RESET,   ALARM,
    LEAD_GONE,       ABNORMAL,      LEAD,
    LEAD_GONE,       ACKNOWLEDGE,   LEAD_ACKED_GONE,
    LEAD_GONE,       FIRST_RESET,   ALARM_GONE,
    LEAD_ACKED,      NORMAL,        LEAD_ACKED_GONE,
    LEAD_ACKED,      FIRST_RESET,   ACKED,
    LEAD_ACKED,      RESOUND,       LEAD,
    LEAD_ACKED_GONE, ABNORMAL,      LEAD_ACKED,
    LEAD_ACKED_GONE, FIRST_RESET,   _END,
)

_NO_LOCK_IN = (
    ALARM,           NORMAL,        OFF,
    FIRST,           NORMAL,        OFF,
    LATER,           NORMAL,        OFF,
    QUIET,           NORMAL,        OFF,
    LEAD,            NORMAL,        OFF,
)
_SOUNDS_AGAIN = (
    ACKED,           ABNORMAL,      ALARM,
    ACKED_GONE,      ABNORMAL,      ALARM,
    ALARM_GONE,      RESET,         OFF,
)
# fmt: on

# The name, the state for _END, and the rows that replace or add to the basic ones. A sequence's
# setting is its place here, from 1.
SEQUENCES: "tuple[tuple[str, int, tuple[Rows, ...]], ...]" = (
    ("A", OFF, ()),
    ("M", ACKED_GONE, ()),
    ("R", RINGBACK, ()),
    ("F1A", OFF, (_F2, _NO_NEW_HORN)),
    ("F1M", ACKED_GONE, (_F2, _NO_NEW_HORN)),
    ("F2A", OFF, (_F2,)),
    ("F2M", ACKED_GONE, (_F2,)),
    ("F3A", OFF, (_F3,)),
    ("F3M", ACKED_GONE, (_F3,)),
)
FIRST_OUT_FROM = const(4)  # the setting of F1A


# The VISUAL panels' own rule, with and without memory. To mute is to acknowledge, and a reset does
# not wait for that.
MEMORY = const(10)
NO_MEMORY = const(11)
_ORIGINALS = (("memory", ACKED_GONE, (_SOUNDS_AGAIN,)), ("none", OFF, (_SOUNDS_AGAIN, _NO_LOCK_IN)))

_tables: dict[int, bytearray] = {}  # made when first needed


def following(sequence: int, option_4: int, state: int, event: int) -> int:
    """The state after the event."""
    key = -sequence if option_4 else sequence
    if key not in _tables:
        _tables[key] = _tabulate(sequence, option_4)
    return _tables[key][state * EVENTS + event] ^ state


def _tabulate(sequence: int, option_4: int) -> bytearray:
    """For each state and event, the bits of the state that change."""
    _, end, additions = (SEQUENCES + _ORIGINALS)[sequence - 1]
    table = bytearray(len(LOOKS) * EVENTS)
    for rows in (_BASIC,) + additions + ((_NO_LOCK_IN,) if option_4 else ()):
        for at in range(0, len(rows), 3):
            state, event, target = rows[at : at + 3]
            table[state * EVENTS + event] = state ^ (end if target == _END else target)
    return table
