"""One measured figure, beside its budget."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    what: str
    value: float
    unit: str
    at_most: float | None = None
    at_least: float | None = None
    reference: str = ""

    @property
    def met(self) -> bool:
        too_high = self.at_most is not None and self.value > self.at_most
        return not (too_high or (self.at_least is not None and self.value < self.at_least))

    def row(self) -> tuple[str, ...]:
        limits = (("≥", self.at_least), ("≤", self.at_most))
        budget = ", ".join(f"{sign} {limit:g}" for sign, limit in limits if limit is not None)
        measured = (
            f"{self.value:.3g} {self.unit}"
            if self.value < 1000
            else f"{self.value:.0f} {self.unit}"
        )
        return self.what, measured.strip() + ("" if self.met else " MISSED"), budget, self.reference


def table(heading: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Markdown that also reads well in a terminal."""
    lines = [heading, *rows]
    widths = [max(len(line[column]) for line in lines) for column in range(len(heading))]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines)
