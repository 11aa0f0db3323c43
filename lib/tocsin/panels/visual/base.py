"""A VISUAL panel, short of its protocol, its code inputs and its way into the menus."""

from tocsin.core.buffers import copy
from tocsin.core.viper import const, micropython, ptr8
from tocsin.io.keys import AUX, LEFT, MINUS, MUTE, PLUS, RESET
from tocsin.panels.visual import actions
from tocsin.panels.visual.annunciator import Annunciator
from tocsin.panels.visual.parameters import MODE, MODES, ON_OFF, SIZE
from tocsin.panels.visual.records import HandlingRecords
from tocsin.panels.visual.texts import Texts
from tocsin.panels.visual.viewer import NONE, Viewer

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from tocsin.io.inputs import Debouncer
    from tocsin.io.keys import Keys
    from tocsin.panels import Device
    from tocsin.panels.visual.handling import handler
    from tocsin.panels.visual.menus.menu import Menu
    from tocsin.ui import accents

_MENUS = (RESET | PLUS, RESET | MINUS, RESET | LEFT)
_HANDLING_ROOM = const(384)  # bytes of the store
_MENU_TIMEOUT_MS = const(600_000)  # a forgotten menu must not hide the alarms for ever


@micropython.viper
def spell_contacts(target: ptr8, at: int, closed: int) -> int:
    """Write 16 letters: A (aperto) for an open input, C (chiuso) for a closed one."""
    for index in range(16):
        target[at + index] = 0x41 + 2 * ((closed >> index) & 1)
    return at + 16


class VisualPanel:
    NAME = b""
    START_MS = 0  # how long the start screen stays
    RESTARTS_AFTER_MENU = True  # the start screen returns, and a host's text goes

    def __init__(self, device: "Device", numbers: "Sequence[range]", raisable: range) -> None:
        settings = device.settings
        self.device = device
        log = device.recorder.record
        first = device.fallback.get("parameters") or bytearray(SIZE)
        first[MODE] = MODES.index(settings["mode"])
        self.annunciator = Annunciator(device.store, numbers, raisable, first, device.recorder)
        device.stored_list = self.annunciator.ledger
        self.texts = Texts(device.store, numbers[-1].stop, settings["language"], log)
        self.handling_records = device.store.add(HandlingRecords(device.store.free))
        device.store.free = self.handling_records.address + _HANDLING_ROOM
        self.annunciator.before_restore = self._take_stored_handling
        self.viewer = Viewer(device, self.annunciator, self.texts, self.NAME, self.START_MS)
        self.closed = 0  # the debounced contacts
        self._kept: list[tuple[int, int, int]] = []
        self._seen = 0
        self._alarms = self.annunciator.alarms
        self._draft = bytearray(SIZE)
        self._mode = ON_OFF  # that the viewer was last told of
        self._fallback = device.fallback.get("handling")  # until the EEPROM has been read
        self._falling_back = False
        self._menu: Menu | None = None
        self._accents: accents.Accents | None = None
        if settings["charset"] == "latin1":
            from tocsin.ui.accents import Accents

            self._accents = Accents()

    def relay(self) -> bool:
        handling = self.annunciator.handling
        return handling.relay() if handling else self._alarms.sounding

    def buzzer(self) -> bool:
        handling = self.annunciator.handling
        return handling.buzzer() if handling else self._alarms.sounding

    def load_handling(self) -> "handler.Handling":
        annunciator = self.annunciator
        if not annunciator.handling:
            from tocsin.panels.visual.handling.handler import Handling

            annunciator.handling = Handling(self)
            self.handling_records.changed = False
            annunciator.handling.review()
        return annunciator.handling

    def follow_handling_records(self) -> None:
        """Act on them, if they have changed or have just been read."""
        records = self.handling_records
        if records.changed:
            records.changed = False
            if self.annunciator.handling:
                self.annunciator.handling.review()
            elif any(records.data):
                self.load_handling()

    def _take_stored_handling(self) -> None:
        self._fallback = None
        if self._falling_back:
            from tocsin.panels.visual.fallback import withdraw

            withdraw(self.handling_records)
        self.follow_handling_records()

    def registers(self) -> tuple[object, ...]:
        from tocsin.panels.visual.registers import VisualRegisters

        return (VisualRegisters(self),)

    def draft(self) -> bytearray:
        """A copy of the parameters, to change and give to the annunciator."""
        copy(self._draft, 0, self.annunciator.parameters, 0, SIZE)
        return self._draft

    def on_input(self, index: int, inputs: "Debouncer") -> None:
        levels = inputs.levels()
        changed = (levels ^ self.closed) & 1 << index
        self.closed ^= changed
        at_us = inputs.first_edge(index)
        if (
            self.device.awaits_input_types
            and not self.device.store.down()
            and not self._seen >> index & 1
        ):
            self._kept.append((index, levels, at_us))
        else:
            kept = [it for it in self._kept if it[0] == index] if self._kept else ()
            if kept and not (kept[0][1] ^ levels) >> index & 1:
                return
            for it in kept:
                self._kept.remove(it)
                self.annunciator.take_contact(index, it[1], 0, it[2])
            self.annunciator.take_contact(index, levels, inputs.overtakers(index), at_us)
        self._seen |= 1 << index
        if self.annunciator.parameters[MODE] != ON_OFF:
            self.take_code_input(changed & levels, inputs, at_us)

    def tick(self, now_ms: int, keys: "Keys") -> None:
        annunciator = self.annunciator
        annunciator.follow_record()
        while self._kept and (self.device.store.down() or not self.device.awaits_input_types):
            index, levels, at_us = self._kept.pop(0)
            annunciator.take_contact(index, levels, 0, at_us)
        if self._fallback and self.device.store.down():
            from tocsin.panels.visual.fallback import lend

            lend(self.handling_records, self._fallback)
            self._fallback = None
            self._falling_back = True
        if self.handling_records.changed:
            self.follow_handling_records()
        if annunciator.parameters[MODE] != self._mode:
            self._mode = annunciator.parameters[MODE]
            self.viewer.show_code(NONE)
            if self._mode != ON_OFF:
                self.begin_code_mode()
        if keys.pressed & MUTE:
            annunciator.act(actions.MUTE)
        handling = annunciator.handling
        if handling:
            handling.tick(now_ms)
        if not self._menu and keys.down in _MENUS and self.opens_menu(keys):
            from tocsin.panels.visual.menus import open_menu

            self._menu = open_menu(self, keys.down)
        if self._menu:
            self._run_menu(self._menu, keys)
            return
        viewer = self.viewer
        viewer.tick(now_ms, keys)
        if handling and handling.overview.tick(now_ms, keys):
            return
        table = self.texts.table
        if (viewer.stale or table.changed) and viewer.draw():
            viewer.stale = table.changed = False
            self.accent()

    def accent(self) -> None:
        """Call once a screen with the user's texts has been drawn."""
        if self._accents:
            self._accents.apply(self.device.screen)

    def begin_code_mode(self) -> None:
        """The mode has become one with codes, and the inputs may spell one already."""

    def take_code_input(self, rising: int, inputs: "Debouncer", at_us: int) -> None:
        """In a code mode, an input has come to rest. `rising` is its bit if it has just closed."""
        raise NotImplementedError

    def opens_menu(self, keys: "Keys") -> bool:
        """Whether the keys of a menu, which are down, open it."""
        raise NotImplementedError

    def _run_menu(self, menu: "Menu", keys: "Keys") -> None:
        if keys.down == RESET | AUX or (keys.idle_ms or keys.held_ms) >= _MENU_TIMEOUT_MS:
            self._menu = None
            if self.RESTARTS_AFTER_MENU:
                self.viewer.resume()
            self.viewer.restart(self.RESTARTS_AFTER_MENU)
        else:
            menu.tick(keys)
