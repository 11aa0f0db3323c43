"""The QTP 03: a terminal, three I/O lines and a buzzer."""

from tocsin.core.ticks import elapsed
from tocsin.core.viper import const
from tocsin.panels.qtp03.data import (
    ADDRESS,
    BAUD,
    BAUDS,
    KEYCLICK,
    LINK_RANGES,
    ON_I2C,
    STOP_BITS,
    Data,
)
from tocsin.panels.qtp03.lines import NO_CODE, Lines
from tocsin.panels.qtp03.link import TerminalLink
from tocsin.panels.qtp03.presenter import Presenter
from tocsin.panels.qtp03.scanner import Terminal
from tocsin.ui import health as faults
from tocsin.ui.screen import GLYPH_ROWS, GLYPHS

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Clock, Component, Config, Panel, Port
    from tocsin.io.inputs import Inputs
    from tocsin.io.keys import Keys
    from tocsin.panels import Device

_OFF = const(0x00)
_INTERMITTENT = const(0x55)
_ON = const(0xFF)

_BEEP_MS = const(100)
_CLICK_MS = const(30)
_PHASE_MS = const(500)


class Buzzer:
    """Off, on or intermittent. A beep or a click turns it the other way for a moment."""

    def __init__(self, ticks_ms: "Clock") -> None:
        self.prompt = False  # it answers the keys that open the local set-up
        self._ticks_ms = ticks_ms
        self._mode = _OFF
        self._on = False
        self._phase_in_ms = self._blip_ms = 0
        self._blipped_at = self._last_ms = ticks_ms()

    def sounding(self) -> bool:
        return self.prompt or self._on != (self._blip_ms > 0)

    def set(self, mode: int) -> None:
        if mode != self._mode and (mode == _OFF or mode == _ON or mode == _INTERMITTENT):
            self._mode = mode
            self._on = mode != _OFF
            self._phase_in_ms = _PHASE_MS
            self._last_ms = self._ticks_ms()

    def blip(self, ms: int) -> None:
        now_ms = self._ticks_ms()
        self._blip_ms = max(ms, self._blip_ms - elapsed(now_ms, self._blipped_at))
        self._blipped_at = now_ms

    def tick(self, now_ms: int) -> None:
        if self._blip_ms and elapsed(now_ms, self._blipped_at) >= self._blip_ms:
            self._blip_ms = 0
        if self._mode == _INTERMITTENT:
            self._phase_in_ms -= elapsed(now_ms, self._last_ms)
            self._last_ms = now_ms
            if self._phase_in_ms <= 0:
                self._phase_in_ms = self._phase_in_ms % _PHASE_MS or _PHASE_MS
                self._on = not self._on


_SETUP_KEYS = const(0b011)  # IO1 and IO2, held at power-on


class Qtp03:
    def __init__(self, device: "Device") -> None:
        self.device = device
        self.data = Data(device.store, device.settings["last_message"], device.recorder)
        self.terminal = Terminal(device.screen)
        device.screen.urgent = True
        self.presenter = Presenter(self.terminal, self.data, device.ticks_ms)
        self.lines = Lines(device, self.data)
        self.sounder = Buzzer(device.ticks_ms)
        self.keyclick = True
        self.built = [0, 19200, 1, 0x40]  # the serial port, as `data.link` orders it
        self._in_use = self.built
        self._links: list[TerminalLink] = []
        self._serial: TerminalLink | None = None
        self._begun = self._loaded = False
        self.in_setup = False
        self._asks_for_setup = device.wiring.inputs.newest() & _SETUP_KEYS == _SETUP_KEYS
        device.erase_hint = "or local set-up:|EEPROM DATA INIT"

    def relay(self) -> bool:
        return False

    def buzzer(self) -> bool:
        return self.sounder.sounding()

    def link(self, port: "Port", settings: "Config") -> "Component":
        link = TerminalLink(self, port)
        self._links.append(link)
        if port is self.device.wiring.ports.get("serial"):
            self._serial = link
            self._line = settings
            self._in_use = [0, settings["baud"], settings["stop"], settings["address"]]
            self.built = [int(self.device.settings["communication"] == "i2c")] + self._in_use[1:]
        return link

    def registers(self) -> tuple[object, ...]:
        return ()

    def on_input(self, index: int, inputs: "Inputs") -> None:
        before = self.lines.combination()
        self.lines.on_input(index, inputs)
        combination = self.lines.combination()
        if combination != before:
            self.presenter.follow(combination, inputs.first_edge(index), inputs.last_edge(index))

    def tick(self, now_ms: int, keys: "Keys") -> None:
        if not self._loaded and (self.device.store.ready or not self._begun):
            self._begin()
        lines = self.lines
        lines.tick(now_ms)
        self.sounder.tick(now_ms)
        now_us = self.device.wiring.ticks_us()
        if lines.steady():
            self.presenter.follow(lines.combination(), now_us, now_us)
        self.presenter.tick(now_ms)
        if self.in_setup:
            keys.idle_ms = 0  # keeps notices of faults off the display
        elif lines.keys.typed:
            self._send_key(lines.key_code())

    def beep(self) -> None:
        self.sounder.blip(_BEEP_MS)

    def link_settings(self) -> list[int]:
        """The serial port's, as the local set-up has left them."""
        record = self.data.link.data
        settings = self.built[:]
        for at, (lowest, highest) in enumerate(LINK_RANGES):
            if lowest <= record[at] <= highest:
                settings[at] = BAUDS[record[at]] if at == BAUD else record[at]
        return settings

    def load(self) -> None:
        """Put the stored settings into effect."""
        data = self.data
        for glyph in range(GLYPHS):
            self.device.screen.define_glyph(glyph, data.glyphs.data, glyph * GLYPH_ROWS)
        self.lines.take_roles()
        self.load_choices()

    def load_choices(self) -> None:
        """Put into effect what the local set-up chooses: the key click and the serial port."""
        self.keyclick = self.data.options.data[KEYCLICK] != 0
        wanted = self.link_settings()
        if self._serial and wanted != self._in_use:
            self._in_use = wanted
            wiring = self.device.wiring
            port = wiring.open_target(wanted[ADDRESS]) if wanted[ON_I2C] else None
            if wanted[ON_I2C] and not port:
                self.device.faults |= faults.NO_TARGET
            line = dict(self._line, baud=wanted[BAUD], stop=wanted[STOP_BITS])
            self._serial.port = port or wiring.reopen_serial("serial", line)

    def _begin(self) -> None:
        """At the first tick, and again if the EEPROM could only be read later."""
        self._loaded = self.device.store.ready
        self.load()
        self.presenter.forget()
        if self._asks_for_setup and not self._begun:
            from tocsin.panels.qtp03.setup import Setup

            self.in_setup = True
            self.device.to_start.append(Setup(self))
        self._begun = True

    def _send_key(self, code: int) -> None:
        if code != NO_CODE:
            for link in self._links:
                link.send_key(code)
            if self.keyclick:
                self.sounder.blip(_CLICK_MS)


def create(device: "Device") -> "Panel":
    return Qtp03(device)
