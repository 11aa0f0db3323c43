"""Runs a link that was written for release 0.1, with a `serve` to be called in every turn."""

from tocsin.core.ticks import pause
from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any


class ServedLink:
    def __init__(self, link: "Any") -> None:
        self._link = link

    @property
    def rejected(self) -> int:
        return getattr(self._link, "rejected", 0)

    async def run(self) -> None:
        while True:
            self._link.serve()
            await pause()
