"""Takes events from whoever sees them."""


class Recorder:
    def __init__(self) -> None:
        self.registers = self

    def record(self, kind: int, number: int = 0, at_us: int = -1) -> None:
        """`at_us` is a stamp up to a few seconds old, or -1 for now."""

    def record_past(self, kind: int, number: int, ago_ms: int) -> None:
        """For what happened up to 70 s ago."""
