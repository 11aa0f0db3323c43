"""The sections of both VISUAL panels, and the notes on what a project leaves out."""

from collections.abc import Sequence

from tocsin.io.inputs import INPUTS
from tocsin.panels.visual.texts import COUNTER, IDLE
from tocsin_host.panels.visual.alarms import Alarms
from tocsin_host.panels.visual.points import Points
from tocsin_host.project import messages
from tocsin_host.project.document import Node
from tocsin_host.project.draft import Draft, Text

FIXED_KEYS = {"counter": COUNTER, "idle1": IDLE, "idle2": IDLE + 1}


def _read(root: Node, draft: Draft) -> None:
    alarms = Alarms(root, draft)
    points = Points(root, draft)
    _read_texts(root, draft)
    messages.read(root, draft)
    points.finish()
    alarms.finish(points)
    _note_nameless(points, draft)
    _note_unknown_inhibitors(points, draft)
    if draft.schedule and draft.config["board"]:
        _note_wiring(points, draft)


def _read_texts(root: Node, draft: Draft) -> None:
    texts = root.table("texts")
    for key, line in FIXED_KEYS.items():
        if (text := texts.text(key)) is not None:
            draft.fixed[line] = draft.checked(Text(text, texts.value[key].place))
    texts.refuse_unknown()


def _note_nameless(points: Points, draft: Draft) -> None:
    if draft.config["settings"]["mode"] != "onoff" and not draft.schedule:
        return
    for number, keys in points.given.items():
        if keys.nodes and "button" not in keys.nodes and not any(draft.messages.get(number, ())):
            name = "input" if number in points.contacts else "point"
            draft.report.note(
                keys.place,
                f"{name} {number} has options, but the project has no text for message {number}. "
                f"Add one, or correct the {name}'s number.",
            )


def _note_unknown_inhibitors(points: Points, draft: Draft) -> None:
    known = {None, *draft.messages, *draft.watched, *points.given}
    for keys in points.given.values():
        if (by := keys.values.get("inhibited_by")) not in known:
            text = f"the project says nothing else of point {by}. Check that number."
            draft.report.note(keys.nodes["inhibited_by"].place, text)


def _note_wiring(points: Points, draft: Draft) -> None:
    """Note the contacts that the project and the board disagree on."""
    name, board = str(draft.path), draft.config["board"]["name"]
    in_code_mode = draft.config["settings"]["mode"] != "onoff"
    contacts = points.contacts[INPUTS if in_code_mode else 0 :]
    typed = [number for number, keys in points.given.items() if "contact" in keys.nodes]
    if missing := [it for it in typed if it not in contacts and it not in draft.watched]:
        code = f", of which the first {INPUTS} carry the code" if in_code_mode else ""
        draft.report.note(
            name,
            f"the board {board} has {len(points.contacts)} contacts{code}, so only a host can "
            f"raise point {_some(missing)}. If they are wired, choose a board with more.",
        )
    wired = {*draft.messages, *points.given} - draft.watched.keys() | {*typed}
    if spare := [it for it in contacts if points.point(it).normally_closed and it not in wired]:
        draft.report.note(
            name,
            f"[defaults] makes contact {_some(spare)} normally closed, and so an alarm while "
            'nothing is wired to it. Link a spare contact, or give it contact = "NO".',
        )


def _some(numbers: Sequence[int]) -> str:
    return f"{numbers[0]} and {len(numbers) - 1} more" if numbers[1:] else str(numbers[0])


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
    raised = {*draft.watched, *range(1, 1 + max(INPUTS, draft.contacts))}
    if (beyond := sorted(draft.messages.keys() - raised)) and not (draft.schedule or draft.rows):
        draft.report.note(
            name,
            f"no input mode is given, so each input is a contact, and only a host can raise "
            f'message {_some(beyond)}. If the inputs carry a code, set mode to "bcd" or '
            '"binary". If they are contacts, mode = "onoff" ends this note.',
        )


SECTIONS = (_read,)
