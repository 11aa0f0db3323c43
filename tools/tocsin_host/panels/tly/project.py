"""The TLY's `[parameters]`, by the manual's names and as its display spells them."""

from tocsin.panels.tly.parameters import NEED_PR2
from tocsin_host.config import Config
from tocsin_host.errors import UserError
from tocsin_host.panels.tly.words import PARAMETERS, Word, named
from tocsin_host.project.document import Node
from tocsin_host.project.draft import NO_MESSAGES, Draft, Form

_KEPT = tuple(word for word in PARAMETERS if word.name != "StCL")  # a file cannot know the time
_ALIASES = {"Pr_2": ("pr2", "pr 2"), "Out4": ("buf",)} | {
    f"dF{n}": (f"df {n}",) for n in range(1, 7)
}
_SAMPLES = {"SP1": "2.0", "HSEt": "2.0", "dint": '"6:00"', "HAL": "8.0", "ALd": '"15:00"'}
_ORDER = (("SPLL", "SPHL"), ("SPLL", "SP1"), ("SPLL", "SP2"), ("SP1", "SPHL"), ("SP2", "SPHL"))
_SCALE = {"Unit": 0, "dP": 1}  # that the temperatures are in, unless the project says otherwise


def _read(root: Node, draft: Draft) -> None:
    table = root.table("parameters")
    nodes = {word: node for word in _KEPT if (node := _find(table, word))}
    table.refuse_unknown()
    words: dict[str, int] = {}
    for word in sorted(nodes, key=lambda word: word.name != "dP"):
        try:
            words[word.name] = word.kind.parse(nodes[word].value, words.get("dP") != 0)
        except UserError as error:
            nodes[word].problem(error.message)
    for lower, upper in _ORDER:
        if lower in words and upper in words and words[lower] > words[upper]:
            nodes[named(lower)].problem(f"{lower} is above {upper}. Change one of them.")
    for word, node in nodes.items():
        if word.address in NEED_PR2 and words.get("Pr_2") == 0:
            node.problem(f"{word.name} needs the second probe. Remove it, or turn Pr_2 on.")
    if any(word.kind.follows_point for word in nodes):
        words = _SCALE | words
    draft.values = {name: (value,) for name, value in words.items()}


def _find(table: Node, word: Word) -> Node | None:
    keys = (word.name.lower(), *_ALIASES.get(word.name, ()))
    first, *others = [table.get(key) for key in keys if key in table.value] or [table.get(keys[0])]
    for node in filter(None, others):
        node.problem(f"given twice: this is {word.name}. Remove one.")
    return first


def _example_line(word: Word) -> str:
    line = f"{word.name} = {_SAMPLES[word.name]}" if word.name in _SAMPLES else f"# {word.name} ="
    return f"{line:<16}  # {word.meaning}: {word.kind.advice()}"


SECTIONS = (_read,)
EXAMPLE = "\n".join(
    [
        '# A parameter that is left out stays as it is. Put words and times in quotes: "OFF".',
        "[parameters]",
        *map(_example_line, _KEPT),
    ]
)
MESSAGES: dict[int, list[str]] = {}


def form(config: Config) -> Form:
    return NO_MESSAGES
