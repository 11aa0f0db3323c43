"""Draws the ISA-18.1 sequences in docs/handling.md from the firmware's own tables."""

from pathlib import Path

from tocsin.alarms import sequences as isa

PAGE = Path(__file__).parents[3] / "docs" / "handling.md"
BEGIN = "<!-- From here to the next such line, `make docs` writes the text. -->\n"
END = "<!-- End of what `make docs` writes. -->\n"

_STATES = {
    isa.OFF: "Off",
    isa.RINGBACK: "Ringback",
    isa.ALARM: "Alarm",
    isa.ACKED: "Acknowledged",
    isa.FIRST: "First",
    isa.LATER: "Later",
    isa.QUIET: "Later and quiet",
    isa.LEAD: "First",
    isa.LEAD_ACKED: "First and acknowledged",
}
_EVENTS = {
    isa.ABNORMAL: "abnormal",
    isa.FOLLOWS: "follows",
    isa.FOLLOWS_MUTED: "follows muted",
    isa.OVERTAKEN: "overtaken",
    isa.RESTORED: "restored",
    isa.NORMAL: "normal",
    isa.ACKNOWLEDGE: "acknowledge",
    isa.RESET: "reset",
    isa.FIRST_RESET: "first-out reset",
    isa.RESOUND: "resound",
}
_LAMPS = {
    isa.DARK: "dark",
    isa.STEADY: "steady",
    isa.FAST: "fast flash",
    isa.SLOW: "slow flash",
    isa.INTERMITTENT: "double flash",
    isa.WINKING: "double wink",
}

_Moves = dict[tuple[int, int], int]


def pages() -> dict[str, str]:
    """The page's path under docs/, and its whole text."""
    before, rest = PAGE.read_text(encoding="utf-8").split(BEGIN)
    return {PAGE.name: before + BEGIN + diagrams() + END + rest.split(END)[1]}


def diagrams() -> str:
    parts = [
        f"\n### {name}\n\n```mermaid\n{_diagram(setting)}```\n"
        for setting, (name, _, _) in enumerate(isa.SEQUENCES, 1)
    ]
    return "".join(parts) + "\n"


def _diagram(sequence: int) -> str:
    plain = _moves(sequence, option_4=False)
    arrows: dict[tuple[int, int], list[str]] = {}
    for (state, event), following in plain.items():
        alone = sequence < isa.FIRST_OUT_FROM and event in (isa.FOLLOWS, isa.FOLLOWS_MUTED)
        if not alone:
            arrows.setdefault((state, following), []).append(_EVENTS[event])
    for (state, event), following in _moves(sequence, option_4=True).items():
        if following != plain.get((state, event)):
            arrows.setdefault((state, following), []).append(f"{_EVENTS[event]} with option 4")
    lines = [f"s{state}: {_label(state)}" for state in sorted({state for state, _ in arrows})]
    lines += [f"s{old} --> s{new}: {', '.join(events)}" for (old, new), events in arrows.items()]
    return "stateDiagram-v2\n" + "".join(f"    {line}\n" for line in lines)


def _moves(sequence: int, option_4: bool) -> _Moves:
    """The transitions of the states that can be reached."""
    moves: _Moves = {}
    reached = [isa.OFF]
    for state in reached:
        for event in range(isa.EVENTS):
            following = isa.following(sequence, option_4, state, event)
            if following != state:
                moves[state, event] = following
                if following not in reached:
                    reached.append(following)
    return moves


def _label(state: int) -> str:
    lamp, meaning = isa.LOOKS[state]
    name = _STATES.get(state) or f"{_STATES[state - 1]}, normal again"
    sound = ", horn" if meaning & isa.HORN else ", beeps" if meaning & isa.RINGING else ""
    return f"{name}<br>{_LAMPS[lamp]}{sound}"
