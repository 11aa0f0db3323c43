"""Seeded noise that is the same on every runtime, so that a failure can be replayed anywhere."""


class Garbage:
    def __init__(self, seed: int) -> None:
        self._state = seed & 0xFFFFFFFF

    def below(self, limit: int) -> int:
        # A counter through a mixing function, because tests use neighbouring seeds.
        self._state = mixed = (self._state + 0x9E3779B9) & 0xFFFFFFFF
        for _ in range(2):
            mixed = ((mixed ^ mixed >> 16) * 0x45D9F3B) & 0xFFFFFFFF
        return (mixed ^ mixed >> 16) % limit
