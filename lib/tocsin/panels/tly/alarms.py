"""The temperature alarms, and what becomes of any alarm: list, log, silencing and memory."""

from tocsin.alarms.events import ALARM_OFF, ALARM_ON, ALL, MUTE, RESET
from tocsin.core.keylist import KeyList
from tocsin.core.viper import const
from tocsin.panels.tly.parameters import ALD, ATY, COLDEST, DAL, TAL
from tocsin.panels.tly.settings import STOPPED, timed

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.alarms.recorder import Recorder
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
    """Masks have the bits of the word ALARMS."""

    def __init__(self, settings: "Settings", recorder: "Recorder") -> None:
        self.standing = 0
        self.sounding = 0  # standing, and not silenced
        self.remembered = 0  # over, and not yet acknowledged
        self.order = KeyList(_NUMBERS)
        self._settings = settings
        self._recorder = recorder

    def take(self, standing: int) -> None:
        changed = standing ^ self.standing
        self.standing = standing
        self.sounding = (self.sounding | changed) & standing
        self.remembered = (self.remembered | changed) & ~standing
        if not self._settings.values[TAL]:
            self.remembered = 0
        number = 0
        while changed >> number:
            if (changed & standing) >> number & 1:
                self.order.append(number)
                self._recorder.record(ALARM_ON, number)
            elif changed >> number & 1:
                self.order.remove(number)
                self._recorder.record(ALARM_OFF, number)
            number += 1

    def silence(self) -> None:
        if self.sounding:
            self._recorder.record(MUTE, ALL)
        if self.remembered:
            self._recorder.record(RESET, ALL)
        self.sounding = self.remembered = 0
