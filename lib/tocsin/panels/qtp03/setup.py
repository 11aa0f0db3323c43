"""The local set-up, from the two keys held at power-on to SAVE and EXIT.

It is a task of its own, which ends with the set-up. The host is served all the while, and its text
is shown afterwards.
"""

from tocsin.core.ticks import elapsed, pause
from tocsin.core.viper import const
from tocsin.panels.qtp03.data import ADDRESS, AS_BUILT, BAUD, BAUDS, KEYCLICK, ON_I2C, STOP_BITS
from tocsin.panels.qtp03.link import VERSION

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.panels.qtp03.panel import Qtp03

_KEY_1 = const(1)
_KEY_2 = const(2)
_BOTH = const(3)
_HOLD_MS = const(200)  # before the buzzer answers a step of the way in
_PATIENCE_MS = const(5000)
_LOOK_MS = const(10)  # between two looks at the keys
_FULL_BAR_MS = const(500)

# The choices follow the four of the serial port.
_CLICK = const(4)
_INITIALISE = const(5)
_EXIT = const(6)

# Each menu's name, its choice, and for the address the place of the digit in 7 bits.
_MENUS = (
    ("COMMUNICATION", ON_I2C, 0),
    ("BAUD RATE", BAUD, 0),
    ("STOP BIT", STOP_BITS, 0),
    ("KEY-CLICK", _CLICK, 0),
    ("SL.ADD.(Hex)", ADDRESS, 0x78),
    ("SL.ADD.(Hex)", ADDRESS, 0x07),
    ("EEPROM DATA", _INITIALISE, 0),
    ("SAVE and EXIT", _EXIT, 0),
)
_WORDS = {ON_I2C: ("Norm.", "I2C"), _CLICK: ("OFF", "ON"), _INITIALISE: ("NOINI", "INIT")}


class Setup:
    def __init__(self, panel: "Qtp03") -> None:
        self._panel = panel
        self._screen = panel.device.screen
        self._choices = panel.link_settings() + [min(panel.data.options.data[KEYCLICK], 1), 0, 0]
        self._ticks_ms = panel.device.ticks_ms

    async def run(self) -> None:
        panel = self._panel
        panel.lines.lend(True)
        entered = await self._let_in()
        panel.sounder.prompt = False
        if entered:
            panel.terminal.lend_screen()
            await self._offer_menus()
            self._save()
            if self._choices[_INITIALISE]:
                await self._initialise()
            else:
                panel.load_choices()
            panel.terminal.reclaim_screen()
        panel.lines.lend(False)
        panel.in_setup = False

    async def _let_in(self) -> bool:
        """Twice: both keys down, the buzzer on, both keys up, the buzzer off."""
        for step in range(4):
            wanted = 0 if step & 1 else _BOTH
            began = steady_since = self._ticks_ms()
            while elapsed(self._ticks_ms(), steady_since) < _HOLD_MS:
                if self._panel.lines.closed & _BOTH != wanted:
                    steady_since = self._ticks_ms()
                    if elapsed(self._ticks_ms(), began) >= (_PATIENCE_MS if step else _HOLD_MS):
                        return False
                await pause(_LOOK_MS)
            self._panel.sounder.prompt = wanted != 0
        return True

    async def _offer_menus(self) -> None:
        lines = self._panel.lines
        lines.take_press()  # forgets the presses that opened the set-up
        title = "*Local Setup V.%s*" % VERSION.decode()
        self._show(title if len(title) <= self._screen.columns else title.replace("Local ", ""), "")
        menu = -1
        while not self._choices[_EXIT]:
            await pause(_LOOK_MS)
            pressed = lines.take_press()
            if pressed == _KEY_1:
                menu = (menu + 1) % len(_MENUS)
            elif pressed == _KEY_2 and menu >= 0:
                self._change(_MENUS[menu][1], _MENUS[menu][2])
            else:
                continue
            name, choice, digit = _MENUS[menu]
            value = self._spell(choice, digit)
            gap = self._screen.columns - len(name) - len(value)
            if len(title) <= self._screen.columns:
                self._show(title, name + " " * gap + value)
            else:
                self._show(name, value)

    def _change(self, choice: int, digit: int) -> None:
        value = self._choices[choice]
        if choice == BAUD:
            built = self._panel.built[BAUD]
            bauds = BAUDS if built in BAUDS else (built,) + BAUDS
            value = bauds[(bauds.index(value) + 1) % len(bauds)]
        elif choice == ADDRESS:
            value = value & ~digit | value + (digit & -digit) & digit
        else:
            value ^= 3 if choice == STOP_BITS else 1
        self._choices[choice] = value

    def _spell(self, choice: int, digit: int) -> str:
        value = self._choices[choice]
        if choice == ADDRESS:
            return (">%X<%X" if digit > 7 else "%X>%X<") % (value >> 3, value << 1 & 0xF)
        if choice in _WORDS:
            return _WORDS[choice][value]
        return "" if choice == _EXIT else str(value)

    def _save(self) -> None:
        panel = self._panel
        record = bytearray(4)
        for at in range(4):
            value = self._choices[at]
            if value == panel.built[at]:
                record[at] = AS_BUILT
            else:
                record[at] = BAUDS.index(value) if at == BAUD else value
        panel.data.put(panel.data.link, 0, record)
        panel.data.set_option(KEYCLICK, self._choices[_CLICK])

    async def _initialise(self) -> None:
        panel = self._panel
        store = panel.device.store
        panel.data.initialise()
        panel.presenter.end_greeting()  # what was on show is no longer stored
        total = store.unsaved()
        columns = self._screen.columns
        while store.unsaved() and not store.memory.failed:
            done = max(0, total - store.unsaved())
            self._show("EEPROM INIT", "*" * (1 + (columns - 1) * done // max(total, 1)))
            await pause(_LOOK_MS)
        if not store.memory.failed:
            self._show("EEPROM INIT", "*" * columns)
            began = self._ticks_ms()
            while elapsed(self._ticks_ms(), began) < _FULL_BAR_MS:
                await pause(_LOOK_MS)
        panel.load()

    def _show(self, first: str, second: str) -> None:
        self._screen.clear()
        self._screen.write(0, 0, first.encode())
        self._screen.write(1, 0, second.encode())
