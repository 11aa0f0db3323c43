"""What reading has found, kept so that all of it can be told at once."""

from dataclasses import dataclass, field

from tocsin_host.errors import UserError


@dataclass(frozen=True)
class Remark:
    place: str  # "plant.toml, line 12, inputs.3.contact"
    text: str

    def __str__(self) -> str:
        return f"{self.place}: {self.text}"


@dataclass
class Report:
    problems: list[Remark] = field(default_factory=list)
    notes: list[Remark] = field(default_factory=list)  # what was assumed, changed or left out

    def problem(self, place: str, text: str) -> None:
        self.problems.append(Remark(place, text))

    def note(self, place: str, text: str) -> None:
        self.notes.append(Remark(place, text))

    def refuse(self) -> None:
        """Raise one `UserError` with all the problems, if there are any."""
        if self.problems:
            raise UserError(*map(str, self.problems))


def quoted(value: object) -> str:
    """A user's value, short and harmless enough for one line of a terminal."""
    text = str(value).lower() if isinstance(value, bool) else str(value)
    text = text if len(text) <= 40 else text[:37] + "..."
    return '"' + "".join(char if char.isprintable() else repr(char)[1:-1] for char in text) + '"'
