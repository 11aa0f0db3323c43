"""One pin of the processor, and everything that has a say in its level."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


class Net:
    """Levels are 0, 1, or None for nothing."""

    def __init__(self, number: int, complain: "Callable[[str], None]") -> None:
        self.number = number
        self.level: int | None = None
        self.driven: int | None = None  # by the processor
        self.watchers: list[Callable[[], None]] = []  # called when the level has changed
        self.on_edge: Callable[[], None] | None = None  # the processor's own watcher
        self._pull: int | None = None  # inside the processor
        self._resistor: int | None = None  # on the board
        self._outside: int | None = None  # a closed contact, or another chip's output
        self._complain = complain

    def drive(self, level: int | None, pull: int | None = None) -> None:
        self.driven = level
        self._pull = pull
        self._settle()

    def force(self, level: int | None) -> None:
        self._outside = level
        self._settle()

    def fit_resistor(self, level: int) -> None:
        self._resistor = level
        self._settle()

    def _settle(self) -> None:
        level = self._outside
        if level is None:
            level = self.driven
        elif self.driven is not None and self.driven != level:
            self._complain(f"pin {self.number}: driven against what is wired to it")
        if level is None:
            level = self._pull if self._resistor is None else self._resistor
        if level != self.level:
            self.level = level
            for watcher in self.watchers:
                watcher()
            if self.on_edge:
                self.on_edge()
