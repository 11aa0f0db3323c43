"""The sections of both VISUAL panels: `[alarms]`, `[inputs.N]` and `[texts]`.

The parameters are one record, and the alarm handling is one whole too. So a project that gives any
part of one also gives the factory value of the rest, and one that gives none leaves it alone.
"""

from tocsin.io.inputs import INPUTS
from tocsin.panels.visual import parameters
from tocsin.panels.visual.texts import COUNTER, IDLE
from tocsin_host.errors import suggest
from tocsin_host.project import messages
from tocsin_host.project.document import Node, whole_number
from tocsin_host.project.draft import Draft, Text
from tocsin_host.project.model import Registers
from tocsin_host.project.report import quoted

VIEWS = {"first event": parameters.FIRST_EVENT, "sequence": parameters.SEQUENCE}
FIXED_KEYS = {"counter": COUNTER, "idle1": IDLE, "idle2": IDLE + 1}
_CONTACTS = {"NO": False, "NC": True, "normally open": False, "normally closed": True, "NA": False}
_SEQUENCES = ("none", "A", "M", "R", "F1A", "F1M", "F2A", "F2M", "F3A", "F3M")
_CHATTER = {"ignore": 0, "report": 1, "shelve": 2}
_BUTTONS = ("acknowledge", "mute", "reset", "first-out reset", "test")
_PARAMETER_KEYS = {"show", "memory", "contact", "relay"}
_DELAYS = range(0x10000)

EXAMPLE = """\
[alarms]
show = "first event"  # a key steps through the messages; with "sequence" they take turns
memory = true  # an alarm stays until it is reset
# The rest is beyond the original, and reaches the panel over Modbus or USB.
# overview = true  # show all the inputs at once, from power-on
# shelve_minutes = 60  # how long a shelved input stays out of service
# chatter_count = 5  # so many alarms ...
# chatter_seconds = 60  # ... in this time are chatter
# ringback_on_relay = true  # sequence R pulses the relay too

# A section for each input, 1 to 16, that is not normally open with relay.
[inputs.1]
contact = "NO"  # normally open; "NC" is normally closed
relay = true  # its alarm works the relay
# sequence = "A"  # ISA-18.1: A, M, R, F1A, F1M, F2A, F2M, F3A or F3M
# mute_horn_only = true  # option 1: MUTE does not acknowledge
# lock_in = false  # option 4: the alarm goes by itself, even unacknowledged
# first_out_group = 0  # 0 to 7
# on_delay_ms = 2000  # the alarm must last this long
# off_delay_ms = 500  # and so must its end
# may_shelve = true  # the operator may take it out of service for a while
# chatter = "report"  # or "shelve"

# A spare input as a push button: acknowledge, mute, reset, first-out reset or test.
# [inputs.16]
# button = "acknowledge"

[texts]
# counter = "ALARMS STANDING"  # above the number of alarms
# idle1 = "BOTTLING LINE"  # the two lines while there is no alarm
# idle2 = "ALL IS WELL"
"""
MESSAGES = {
    1: ["FEED PUMP", "OVERLOAD", "Let it cool,", "then reset F1"],
    2: ["GUARD DOOR", "OPEN"],
}


def _read(root: Node, draft: Draft) -> None:
    alarms = root.table("alarms")
    inputs = _numbered(root.table("inputs"))
    _read_inputs(root, alarms, inputs, draft)
    _read_texts(root, draft)
    messages.read(root, draft)
    if draft.config["settings"]["mode"] == "onoff":
        _note_nameless(inputs, draft)


def _read_inputs(root: Node, alarms: Node, inputs: list[Node], draft: Draft) -> None:
    mode = parameters.MODES.index(draft.config["settings"]["mode"])
    record = [
        mode,
        alarms.choice("show", VIEWS, parameters.FIRST_EVENT),
        parameters.WITH_MEMORY if alarms.flag("memory", True) else parameters.WITHOUT_MEMORY,
        *map(_type, inputs),
    ]
    registers = [Registers("handling", 0, _handling(alarms, inputs), "the alarm handling")]
    for index, table in enumerate(inputs):
        what = f"the sequence and delays of input {index + 1}"
        registers.append(Registers("options", 8 * index, _options(table), what))

    given = set()
    for table in (alarms, *inputs):
        table.refuse_unknown()
        given |= set(table.value)
    if given & _PARAMETER_KEYS or mode or "mode" in root.table("settings").value:
        draft.parameters = bytes(record)
    if given - _PARAMETER_KEYS:
        draft.registers += registers
    if mode and (any(record[parameters.TYPES :]) or given - _PARAMETER_KEYS):
        text = 'contacts, sequences, delays and buttons apply only with mode = "onoff".'
        draft.report.note(str(draft.path), text)


def _numbered(section: Node) -> list[Node]:
    """A table for each input, empty if the project has none."""
    tables: dict[int, Node] = {}
    for key, node in section.items():
        number = whole_number(key)
        if number is None or not 1 <= number <= INPUTS:
            node.problem(f"there is no input {quoted(key)}. Use [inputs.1] to [inputs.{INPUTS}].")
        elif number in tables:
            node.problem(f"input {number} is given twice: see {tables[number].place}. Remove one.")
        elif node.is_table():
            tables[number] = node
    return [tables.get(n) or Node({}, section.place, section.report) for n in range(1, INPUTS + 1)]


def _type(table: Node) -> int:
    closed = parameters.NORMALLY_CLOSED if table.choice("contact", _CONTACTS, False) else 0
    return closed | (0 if table.flag("relay", True) else parameters.SILENT)


def _options(table: Node) -> tuple[int, ...]:
    sequence = table.choice("sequence", {name: n for n, name in enumerate(_SEQUENCES)}, 0)
    horn_only, no_lock_in = table.flag("mute_horn_only"), not table.flag("lock_in", True)
    if (horn_only or no_lock_in) and "sequence" not in table.value:
        table.problem('mute_horn_only and lock_in are options of a sequence. Add sequence = "A".')
    if (group := table.value.get("first_out_group")) and not _SEQUENCES[sequence].startswith("F"):
        text = "this has no effect: only the sequences F1A to F3M have a first-out."
        table.report.note(group.place, text)
    return (
        sequence,
        int(horn_only),
        int(no_lock_in),
        table.number("first_out_group", range(8)),
        table.number("on_delay_ms", _DELAYS),
        table.number("off_delay_ms", _DELAYS),
        int(table.flag("may_shelve")),
        table.choice("chatter", _CHATTER, 0),
    )


def _handling(alarms: Node, inputs: list[Node]) -> tuple[int, ...]:
    return (
        alarms.number("shelve_minutes", range(1, 1441)),
        alarms.number("chatter_count", range(2, 256)),
        alarms.number("chatter_seconds", range(1, 3601)),
        int(alarms.flag("overview")),
        int(alarms.flag("ringback_on_relay")),
        *_buttons(inputs),
    )


def _buttons(inputs: list[Node]) -> list[int]:
    """The input, or 0, for each action."""
    buttons = dict.fromkeys(_BUTTONS, 0)
    for number, table in enumerate(inputs, 1):
        if not (node := table.get("button")):
            continue
        if others := sorted(set(table.value) & {"sequence", "may_shelve", "chatter"}):
            node.problem(f"a button raises no alarm. Remove it, or {' and '.join(others)}.")
        for given in node.value if isinstance(node.value, list) else [node.value]:
            action = str(given).strip().lower().replace("first out", "first-out")
            if action not in buttons:
                node.problem(f"{quoted(given)} is not available. {suggest(action, buttons)}")
            elif buttons[action]:
                node.problem(f"input {buttons[action]} is the {action} button already. Keep one.")
            else:
                buttons[action] = number
    return list(buttons.values())


def _read_texts(root: Node, draft: Draft) -> None:
    texts = root.table("texts")
    for key, line in FIXED_KEYS.items():
        if (text := texts.text(key)) is not None:
            draft.fixed[line] = draft.checked(Text(text, texts.value[key].place))
    texts.refuse_unknown()


def _note_nameless(inputs: list[Node], draft: Draft) -> None:
    for number, table in enumerate(inputs, 1):
        if table.value and "button" not in table.value and not any(draft.messages.get(number, ())):
            draft.report.note(
                table.place,
                f"input {number} has options, but the project has no text for message {number}. "
                "Add one, or correct the input's number.",
            )


def note_gaps(draft: Draft, names_mode: bool) -> None:
    """Note what the panel would do unexpectedly, whichever kind of file the draft is from."""
    name = str(draft.path)
    for given, absent in (("idle1", "idle2"), ("idle2", "idle1")):
        if FIXED_KEYS[given] in draft.fixed and FIXED_KEYS[absent] not in draft.fixed:
            draft.report.note(
                name,
                f"{given} is set and {absent} is not, so the idle screen keeps its other line, "
                f'which is the factory\'s on a new panel. To blank it, set {absent} = "".',
            )
    if names_mode or "mode" not in draft.config["settings"]:
        return
    watched = {alarm[0] for it in draft.config.get("instruments", ()) for alarm in it["alarms"]}
    if beyond := sorted(draft.messages.keys() - watched - set(range(1, INPUTS + 1))):
        others = f" and {len(beyond) - 1} more" if beyond[1:] else ""
        draft.report.note(
            name,
            f"no input mode is given, so each input is a contact, and only a host can raise "
            f'message {beyond[0]}{others}. If the inputs carry a code, set mode to "bcd" or '
            '"binary". If they are contacts, mode = "onoff" ends this note.',
        )


SECTIONS = (_read,)
