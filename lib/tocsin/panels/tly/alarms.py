"""The temperature alarms, and what becomes of any alarm: list, log, silencing and memory."""

from tocsin.alarms.engine import INSTRUMENT
from tocsin.alarms.events import ALL, NOW, RESET
from tocsin.core.viper import const
from tocsin.panels.tly.parameters import ALD, ATY, COLDEST, DAL, TAL
from tocsin.panels.tly.settings import STOPPED, timed

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.panels import Device
    from tocsin.panels.tly.inputs import Probe
    from tocsin.panels.tly.settings import Settings

_NUMBERS = const(10)


class Limit:
    """HAL, with a `sign` of 1, or LAL, with -1."""

    def __init__(self, settings: "Settings", room: "Probe", address: int, sign: int) -> None:
        self._settings = settings
        self._room = room
        self._address = address
        self._sign = sign
        self._standing = False
        self._beyond_ms = STOPPED

    def step(self, step_ms: int, watching: bool, excluded: bool) -> bool:
        """Whether the alarm stands. An exclusion holds a new one back, and ends none."""
        settings = self._settings
        limit = settings.values[self._address]
        watching = watching and limit != COLDEST
        if watching and not self._room.good:
            return False  # the probe's alarm stands in, and this one goes on afterwards
        if settings.values[ATY]:
            limit += settings.set_point()
        excess = self._sign * (self._room.value - limit)
        self._beyond_ms = timed(self._beyond_ms, watching and excess > 0 and not excluded, step_ms)
        if self._standing:
            self._standing = watching and excess > -settings.values[DAL]
        else:
            self._standing = self._beyond_ms >= settings.ms(ALD)
        return self._standing


class Alarms:
    """The controller's alarms as a source of the engine. Masks have the bits of the word ALARMS."""

    def __init__(self, settings: "Settings", device: "Device") -> None:
        self.standing = 0
        self.remembered = 0  # over, and not yet acknowledged: only the display and an output tell
        self.engine = device.open_alarms(_NUMBERS)
        self._settings = settings

    def take(self, standing: int) -> None:
        changed = standing ^ self.standing
        self.standing = standing
        self.remembered = (
            (self.remembered | changed) & ~standing if self._settings.values[TAL] else 0
        )
        for number in range(_NUMBERS if changed else 0):
            self.engine.report(number, INSTRUMENT, standing >> number & 1 == 1, NOW)

    def silence(self) -> None:
        self.engine.acknowledge(True)
        if self.remembered:
            self.engine.tell(RESET, ALL, NOW)
        self.remembered = 0
