"""What reading has found, kept so that all of it can be told at once."""

from dataclasses import dataclass, field

from tocsin_host.errors import MOST_LISTED, UserError, shortened
from tocsin_host.wording.terminal import escaped

_LONGEST_PLACE = 600  # characters, of which a key may have any number


@dataclass(frozen=True)
class Remark:
    place: str  # "plant.toml, line 12, inputs.3.contact"
    text: str

    def __str__(self) -> str:
        return escaped(f"{self.place}: {self.text}")


@dataclass
class Report:
    problems: list[Remark] = field(default_factory=list)
    notes: list[Remark] = field(default_factory=list)  # what was assumed, changed or left out

    def problem(self, place: str, text: str) -> None:
        _add(self.problems, Remark(place, text), "problems")

    def note(self, place: str, text: str) -> None:
        _add(self.notes, Remark(place, text), "notes")

    def refuse(self) -> None:
        """Raise one `UserError` with all the problems, if there are any."""
        if self.problems:
            raise UserError(*map(str, self.problems))


def _add(remarks: list[Remark], remark: Remark, kind: str) -> None:
    """The last place in the list is kept for saying that there are more."""
    if len(remarks) < MOST_LISTED:
        remarks.append(Remark(shortened(remark.place, _LONGEST_PLACE), remark.text))
    else:
        remarks[-1] = Remark(remarks[-1].place, f"from here on, further {kind} are not listed.")


def quoted(value: object) -> str:
    """A user's value, short and harmless enough for one line of a terminal."""
    text = str(value).lower() if isinstance(value, bool) else str(value)
    text = text if len(text) <= 40 else text[:37] + "..."
    return f'"{escaped(text)}"'
