"""Shares the processor and the bus out, so that nothing holds up an alarm or a reply.

What is urgent is done by `_react`: between two transfers on the bus, and during one where the bus
does not block. The end of a debounce and the end of a request can both be seen coming, and other
work waits then.
"""

from tocsin.core.ticks import elapsed
from tocsin.core.viper import const
from tocsin.io.inputs import NEARLY, settle
from tocsin.kit import ACTED, AWAITING, DUE, EXPECTING, SOON

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from tocsin.core.interfaces import Link, Panel
    from tocsin.drivers.hd44780 import Hd44780
    from tocsin.kit import Kit
    from tocsin.parts import Parts
    from tocsin.storage.store import Store

_STEPS_PER_TURN = const(2)
_DRAWS_PER_TURN = const(5)  # one for each row, and one for healing. The keys wait meanwhile
_LONGEST_EXPECTATION_US = const(10_000)  # those of two ports can follow one another
_PATIENCE_MS = const(60)  # longer than a full redraw; twice that while a host's text is stored


class Scheduler:
    def __init__(
        self,
        parts: "Parts",
        kit: "Kit",
        panel: "Panel",
        display: "Hd44780",
        links: "list[Link]",
        first_tick: "Callable[[], None]",
    ) -> None:
        self.open = False  # the stored settings have been read, or cannot be
        self.chores: list[Callable[[], int]] = []  # like links, but too deep for `_react`
        self._parts = parts
        self._kit = kit
        self._store = kit.store
        self._panel = panel
        self._display = display
        self._first_tick = first_tick
        self._links = [link.serve for link in links]  # a Modbus server comes last
        self._poll_inputs = parts.inputs.poll
        self._debouncer = parts.inputs.debouncer
        self._queued = parts.queued
        self._waits_for = EXPECTING | SOON if parts.queued else EXPECTING
        self._user: Store | Hd44780 = self._store  # of the bus, last
        self._draws = 0  # steps in this turn while the display was behind
        self._stood_up = False  # what was expected has not come
        self._drawn_at = 0  # when the display was last seen up to date, in ms

    def serve(self) -> None:
        store = self._store
        if not self.open:
            # Edges and bytes wait in their queues for the settings that give them a meaning.
            self._poll_inputs()
            self._step(store)
            self.finish_transfer()
            self.open = store.ready or store.down()
            self._first_tick()
            return
        steps = self._draws = 0
        spare = False  # a write cycle has just begun, and has room for one other piece of work
        while True:
            outcome = self._react()
            for chore in self.chores:
                outcome |= chore()
                self.set_outputs()
            if outcome & self._waits_for:
                outcome = self._expect(outcome)
                spare = spare and not self._queued
            else:
                self._stood_up = False
            if (store.awaited or store.finishing) and not store.down():
                if self._step(store, self._kit.hurry):
                    self.finish_transfer()  # quicker, and over before a new request could be
                    # A master's request that came meanwhile has less time left than the host's OK.
                    if self._kit.hurry and not store.memory.busy and self._links[-1]() & ACTED:
                        self.set_outputs()
                    spare = True
                elif spare or not store.memory.busy:
                    spare = False
                    if not (self._starved(2 * _PATIENCE_MS) and self._step(self._display, True)):
                        return
            else:
                steps += 1
                more = steps <= _STEPS_PER_TURN
                if self._display.screen.changed:
                    self._draws += 1
                    more = self._draws <= _DRAWS_PER_TURN
                if not ((more or outcome & SOON) and self._use_bus(outcome)):
                    return

    def catch_up(self) -> None:
        """Do what is urgent, and wait for what is about to be."""
        self._expect(self._react())

    def finish_transfer(self) -> None:
        """Also call this after an exception, which must not tear a write nor hold the bus."""
        bus = self._queued
        if bus and bus.busy:
            while bus.feed():
                pass
            self._user.step()

    def set_outputs(self) -> None:
        self._parts.relay.set(self._panel.relay())
        self._parts.buzzer.set(self._panel.buzzer())

    def _react(self) -> int:
        """Take inputs and commands, until the bus is free. Returns the flags in `tocsin.kit`.

        All deep calls start here, so this must stay near the top of an RP2040's 8 KB of stack.
        """
        debouncer = self._debouncer
        bus = self._queued
        while True:
            if bus and bus.busy and not bus.feed():
                self._user.step()
                if self._kit.replying:  # it cannot wait for the other port's turn as well
                    self._links[-1]()
            now_us = self._poll_inputs()
            index = settle(debouncer.state, now_us)
            while index >= 0:
                self._panel.on_input(index, debouncer)
                self.set_outputs()
                index = settle(debouncer.state, now_us)
            outcome = EXPECTING if index == NEARLY else 0
            for serve in self._links:
                outcome |= serve()
            if outcome & ACTED:
                self.set_outputs()
            if not (bus and bus.busy):
                return outcome

    def _expect(self, outcome: int) -> int:
        """Wait for what is about to happen. A queued bus works on until that is imminent."""
        ticks_us = self._parts.ticks_us
        began = ticks_us()
        while outcome & self._waits_for and (outcome & DUE or not self._stood_up):
            worked = not outcome & EXPECTING and self._use_pause(outcome)
            outcome = self._react()
            if worked:
                began = ticks_us()
            self._stood_up = elapsed(ticks_us(), began) > _LONGEST_EXPECTATION_US
        return outcome

    def _use_pause(self, outcome: int) -> bool:
        """For an urgent write or a redraw. Ahead of a command, only for a write under way."""
        store = self._store
        free = not outcome & AWAITING
        if store.awaited or (free and store.urgent()):
            return self._step(store, True)
        if free and self._display.screen.changed and self._draws < _DRAWS_PER_TURN:
            self._draws += 1
            return self._step(self._display)
        return store.memory.busy and self._step(store)

    def _use_bus(self, outcome: int) -> bool:
        """Give the store or the display a step. False if neither had anything to do.

        A write that something waits for has the bus to itself, and otherwise the display goes
        first. Once the display has been behind for long, it gets the pauses of the store instead.
        """
        store = self._store
        display = self._display
        brief = not self._queued and (outcome & SOON or self._kit.hurry)
        if self._starved(_PATIENCE_MS):
            return self._step(store, brief) or self._step(display, brief)
        if outcome & AWAITING or store.urgent():
            return self._step(store, brief)
        return self._step(display, brief) or self._step(store, brief)

    def _step(self, user: "Store | Hd44780", brief: int = False) -> bool:
        """The next `_react` sees its transfer through."""
        self._user = user
        return user.step(brief)

    def _starved(self, patience_ms: int) -> bool:
        """Whether the display has been behind for so long."""
        now_ms = self._parts.ticks_ms()
        if not self._display.screen.changed:
            self._drawn_at = now_ms
        return elapsed(now_ms, self._drawn_at) >= patience_ms
