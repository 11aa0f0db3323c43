"""The VISUAL16, and its BCD inputs."""

from tocsin.alarms.events import ALL
from tocsin.core.ticks import elapsed
from tocsin.core.viper import const
from tocsin.panels.visual import annunciator  # noqa: F401  from here it takes less stack
from tocsin.panels.visual.panel import VisualPanel
from tocsin.panels.visual.strobe import Strobe
from tocsin.panels.visual16.link import DollarLink

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Component, Config, Panel, Port
    from tocsin.io.inputs import Inputs
    from tocsin.io.keys import Keys
    from tocsin.panels import Device

_LAST = const(16)
_NUMBERS = range(1, _LAST + 1)  # in both input modes

# The inputs in BCD mode.
_DATA = const(0x0F)
_STROBE = const(0x10)
_STROBED_RESET_ALL = const(0x40)  # RESETT+
_RESET_ALL = const(0x80)  # RESETT
_STROBED_RESETS = const(0x60)  # RESETP+ and RESETT+
_STROBE_LINE = const(4)


class Visual16(VisualPanel):
    NAME = b"VISUAL16"
    START_MS = 4000
    RESTARTS_AFTER_MENU = False

    def __init__(self, device: "Device") -> None:
        super().__init__(device, (_NUMBERS, _NUMBERS), _NUMBERS)
        self._started_at = device.ticks_ms()
        self._just_started = True
        self._strobe = Strobe()
        self._edges = 0  # of the strobe and its resets, waiting for the other inputs to rest
        self._edge_us = 0

    def link(self, port: "Port", settings: "Config") -> "Component":
        return DollarLink(self, port)

    def opens_menu(self, keys: "Keys") -> bool:
        return self._just_started

    def tick(self, now_ms: int, keys: "Keys") -> None:
        if self._just_started:
            self._just_started = elapsed(now_ms, self._started_at) < self.START_MS
        VisualPanel.tick(self, now_ms, keys)

    def take_code_input(self, rising: int, inputs: "Inputs", at_us: int) -> None:
        strobe = self._strobe
        strobe.follow(inputs, _STROBE_LINE if self._edges and not rising & _STROBE else -1)
        closed = strobe.levels
        if rising & _RESET_ALL:
            self.annunciator.reset_by_pulse(ALL, at_us)
        if rising & (_STROBE | _STROBED_RESETS):
            self._edges |= rising & (_STROBE | _STROBED_RESETS)
            self._edge_us = at_us
        if not closed & _STROBE:
            self._edges &= _STROBE
        strobed = self._edges & _STROBE
        # A reset that closes as a strobe ends belongs to the next strobe, so it waits to see.
        at_rest = not strobe.restless & ~strobed & (_DATA | _STROBE | _STROBED_RESETS | _RESET_ALL)
        if not self._edges or (closed & _STROBE and not at_rest):
            return
        self._edges = 0
        number = closed & _DATA or _LAST
        if not closed & _STROBED_RESETS:
            if strobed:
                self.annunciator.raise_by_pulse(number, True, self._edge_us)
        elif at_rest:  # a doubtful strobe resets nothing
            if closed & _STROBED_RESET_ALL:
                self.annunciator.reset_by_pulse(ALL, self._edge_us)
            else:
                self.annunciator.reset_by_pulse(number, self._edge_us)


def create(device: "Device") -> "Panel":
    return Visual16(device)
