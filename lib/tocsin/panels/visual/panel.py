"""A VISUAL panel, short of its protocol, its code inputs and its way into the menus."""

from tocsin import unload
from tocsin.alarms.events import ALL, FIRST_OUT, NOW
from tocsin.core.viper import const
from tocsin.io.inputs import INPUTS
from tocsin.io.keys import AUX, LEFT, MINUS, MUTE, PLUS, RESET
from tocsin.panels.visual.annunciator import (
    MUTE_ALL,
    RESET_ALL,
    RESET_FIRST_OUT,
    TEST,
    Annunciator,
)
from tocsin.panels.visual.parameters import HEADING, MODE, ON_OFF, RECORD_SIZE
from tocsin.panels.visual.texts import Texts
from tocsin.panels.visual.viewer import NONE, Viewer

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from tocsin.io.inputs import Inputs
    from tocsin.io.keys import Keys
    from tocsin.panels import Device
    from tocsin.panels.visual import handling
    from tocsin.panels.visual.menus import Menu
    from tocsin.ui import accents

_HANDLING_ROOM = const(384)  # bytes of the store

_MENUS = (RESET | PLUS, RESET | MINUS, RESET | LEFT)
_MENU_TIMEOUT_MS = const(600_000)  # a forgotten menu must not hide the alarms for ever


class VisualPanel:
    NAME = b""
    START_MS = 0  # how long the start screen stays
    RESTARTS_AFTER_MENU = True  # the start screen returns, and a host's text goes

    def __init__(self, device: "Device", numbers: "Sequence[range]", raisable: range) -> None:
        store = device.store
        self.device = device
        self.annunciator = Annunciator(device, numbers, raisable, self._take_stored)
        self.engine = self.annunciator.engine
        self.texts = Texts(store, numbers[-1].stop, device.settings["language"], device.recorder)
        self.handling_records = store.table(HEADING + 1, RECORD_SIZE)
        self.handling_records.fetch(0, HEADING + 1)
        self.shelf_records = store.table(4, 16)  # a bit for each point
        store.free = self.handling_records.address + _HANDLING_ROOM
        self.viewer = Viewer(device, self.annunciator, self.texts, self.NAME, self.START_MS)
        self._mode = ON_OFF  # that the viewer was last told of
        self._fallback = device.fallback.pop("handling", None)  # until the EEPROM has been read
        self._menu: Menu | None = None
        self._accents: accents.Accents | None = None
        if device.settings["charset"] == "latin1":
            from tocsin.ui.accents import Accents

            self._accents = Accents()
        if "schedule" in device.fallback:
            from tocsin.panels.visual.handling import Handling

            self.annunciator.handling = Handling(self)
            self.annunciator.handling.keeper().use_spare(device.fallback["schedule"])
            self.annunciator.handling.put_away()

    def relay(self) -> bool:
        handling = self.annunciator.handling
        if self.engine.horns or not handling:
            return self.engine.horns > 0
        return handling.testing or handling.rings_back_on_horns()

    def buzzer(self) -> bool:
        handling = self.annunciator.handling
        if self.engine.horns or not handling:
            return self.engine.horns > 0
        return handling.testing or handling.beeping

    def registers(self) -> tuple[object, ...]:
        from tocsin.panels.visual.registers import VisualRegisters

        return (VisualRegisters(self),)

    def settings(self) -> object:
        from tocsin.panels.visual.settings import Settings

        unload("tocsin.panels.visual.settings")
        return Settings(self)

    def on_input(self, index: int, inputs: "Inputs") -> None:
        annunciator = self.annunciator
        before = annunciator.closed
        annunciator.take_contact(index, inputs.is_closed(index), inputs.first_edge(index))
        if annunciator.parameters[MODE] != ON_OFF and index < INPUTS:
            self.take_code_input(annunciator.closed & ~before, inputs, inputs.first_edge(index))

    def tick(self, now_ms: int, keys: "Keys") -> None:
        annunciator = self.annunciator
        annunciator.tick(now_ms)
        if self._fallback and self.device.store.down():
            self.load_handling().options().fall_back_on(self._fallback)
            self._fallback = None
        self.follow_handling_records()
        if annunciator.parameters[MODE] != self._mode:
            self._mode = annunciator.parameters[MODE]
            self.viewer.show_code(NONE)
            if self._mode != ON_OFF:
                self.begin_code_mode()
        if keys.pressed & MUTE:
            self.act(MUTE_ALL)
        if annunciator.handling:
            annunciator.handling.tick(now_ms)
        if not self._menu and keys.down in _MENUS and self.opens_menu(keys):
            from tocsin.panels.visual.menus import open_menu

            unload("tocsin.panels.visual.menus")
            self._menu = open_menu(self, keys.down)
        if self._menu:
            self._run_menu(self._menu, keys)
        else:
            self._show_alarms(now_ms, keys)

    def act(self, action: int, at_us: int = NOW) -> None:
        if action == TEST:
            self.load_handling().test(at_us)
        elif action == RESET_ALL or action == RESET_FIRST_OUT:
            self.annunciator.reset(ALL if action == RESET_ALL else FIRST_OUT, at_us)
        else:
            self.engine.acknowledge(action == MUTE_ALL, at_us)

    def load_handling(self) -> "handling.Handling":
        annunciator = self.annunciator
        if not annunciator.handling:
            from tocsin.panels.visual.handling import Handling

            annunciator.handling = Handling(self)
            annunciator.review()
        return annunciator.handling

    def stores_schedule(self) -> bool:
        return any(self.handling_records.data[HEADING * RECORD_SIZE :])

    def follow_handling_records(self) -> None:
        """Act on them, if they have changed or have just been read."""
        records = self.handling_records
        if records.changed:
            if self.annunciator.handling:
                self.annunciator.review()
            elif any(records.data):
                self.load_handling()
            records.changed = False  # last, so that all is done again after an exception

    def accent(self) -> None:
        """Call once a screen with the user's texts has been drawn."""
        if self._accents:
            self._accents.apply(self.device.screen)

    def begin_code_mode(self) -> None:
        """The mode has become one with codes, and the inputs may spell one already."""

    def take_code_input(self, rising: int, inputs: "Inputs", at_us: int) -> None:
        """In a code mode, an input has come to rest. `rising` is its bit if it has just closed."""
        raise NotImplementedError

    def opens_menu(self, keys: "Keys") -> bool:
        """Whether the keys of a menu, which are down, open it."""
        raise NotImplementedError

    def _take_stored(self) -> None:
        """The store has been read, but for a schedule. The alarms come back when all applies."""
        handling = self.annunciator.handling
        outdated = self._fallback and self.device.awaits_input_types  # by a project that is due
        self._fallback = None
        if (handling and handling.scheduled) or (self.stores_schedule() and not outdated):
            self.device.preparations.append(self._load_schedule)
        else:
            self._follow_records()
            self.annunciator.restore()

    async def _load_schedule(self) -> None:
        keeper = self.load_handling().keeper()
        await keeper.load()
        self._follow_records()
        await keeper.restore_shelf()
        self.annunciator.restore()

    def _follow_records(self) -> None:
        if self.annunciator.handling:
            self.annunciator.handling.options().end_fallback()
        self.annunciator.follow_record()
        self.follow_handling_records()

    def _show_alarms(self, now_ms: int, keys: "Keys") -> None:
        viewer, handling, table = self.viewer, self.annunciator.handling, self.texts.table
        if not handling:
            viewer.tick(now_ms, keys)
        elif handling.front.tick(now_ms, keys):
            return
        if (viewer.stale or table.changed) and viewer.draw():
            viewer.stale = table.changed = False
            self.accent()

    def _run_menu(self, menu: "Menu", keys: "Keys") -> None:
        if keys.down == RESET | AUX or (keys.idle_ms or keys.held_ms) >= _MENU_TIMEOUT_MS:
            self._menu = None
            if self.RESTARTS_AFTER_MENU:
                self.viewer.resume()
            self.viewer.restart(self.RESTARTS_AFTER_MENU)
        else:
            menu.tick(keys)
