"""The keys that each page holds. A page that closes or crashes cannot be relied on to let go."""

from tocsin_host.rig import Rig
from tocsin_host.sim.api import Action


class Grips:
    """Its actions run in the loop, which so keeps them in order with the pages' calls."""

    def __init__(self) -> None:
        self._keys: dict[str, set[str]] = {}  # by the name that a page gave its live feed

    def arrive(self, page: str) -> Action:
        def action(rig: Rig) -> None:
            self._keys.setdefault(page, set())

        return action

    def leave(self, page: str) -> Action:
        def action(rig: Rig) -> None:
            for key in self._keys.pop(page, ()):
                rig.set_key(key, False)

        return action

    def watch(self, page: str, key: str, call: Action) -> Action:
        """`call` works that key for that page. It is dropped if the page has already left."""

        def action(rig: Rig) -> None:
            if page not in self._keys:
                return
            call(rig)
            if rig.state()["keys"][key]:
                self._keys[page].add(key)
            else:
                self._keys[page].discard(key)

        return action
