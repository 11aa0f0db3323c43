"""The board as a test sees it. A subclass supplies the processor.

Arguments and results are bytes or fit in JSON, so that a rig can live in another process.
"""

import json

from tocsin_host.chips.banks import count_of
from tocsin_host.rig.bridge import Bridge
from tocsin_host.rig.circuit import Circuit, active_level
from tocsin_host.rig.clock import Clock
from tocsin_host.rig.clock_chip import ClockChip
from tocsin_host.rig.contacts import wire_contacts
from tocsin_host.rig.display import wire_display
from tocsin_host.rig.line import Line
from tocsin_host.rig.memory import Memory
from tocsin_host.rig.output import Output, Outputs
from tocsin_host.rig.probes import Probes
from tocsin_host.rig.signals import Signals

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from tocsin_host.rig.circuit import Part

KEYS = ("RESET", "AUX", "PLUS", "MINUS", "LEFT", "RIGHT", "MUTE")
INPUTS = 16  # the fewest that can be set: those that a board lacks are wired to nothing
_OUTPUTS = ("relay", "buzzer", "healthy")
_PORTS = ("serial", "rs485")


def settable_inputs(board: "dict[str, Any]") -> int:
    return max(count_of(board, "inputs"), INPUTS)


def output_roles(board: "dict[str, Any]") -> dict[str, int]:
    """Of the relay, the buzzer and the healthy output, those that are numbered outputs."""
    return {name: board[name]["output"] for name in _OUTPUTS if "output" in board.get(name, ())}


class Rig:
    """`root` stands for the board's file system. `config` overrides its `config.json` as wiring."""

    def __init__(
        self, root: object, eeprom: bytes | None, config: "dict[str, Any] | None", clock: Clock
    ) -> None:
        self.root = str(root).rstrip("/") + "/"
        if config is None:
            with open(self.root + "config.json", "rb") as file:
                config = json.loads(file.read())
        board = config["board"]
        self._clock = clock
        self._powered = False
        self._restarts = 0
        self._circuit = circuit = Circuit(board, clock)
        self._inputs = wire_contacts(circuit, "inputs")
        self._keys = wire_contacts(circuit, "keys")[0]
        self._display = wire_display(circuit, config["display"])
        self._parts: dict[str, Part] = {"keys": self._keys, "lcd": self._display}
        self._roles = output_roles(board)
        self._banks = Outputs(circuit, {number: name for name, number in self._roles.items()})
        for kind, banks in (("inputs", self._inputs), ("outputs", self._banks.banks)):
            for place, bank in enumerate(banks):
                self._parts[f"{kind} {place + 1}" if place else kind] = bank
        self._places = [(bank, index) for bank in self._inputs for index in range(bank.count)]
        last = self._inputs[-1]
        self._places += [(last, last.count + more) for more in range(INPUTS - len(self._places))]
        self._memory = None
        if "eeprom" in board:
            self._parts["eeprom"] = self._memory = Memory(circuit, lambda: self.power(False))
        if eeprom:
            self.load_eeprom(eeprom)
        self._clock_chip = None
        if "clock" in board:
            self._parts["clock"] = self._clock_chip = ClockChip(circuit)
        driver = board.get("sensor", {}).get("driver")
        self._probes = Probes(circuit) if driver == "probes" else None
        sensor: Callable[[int, float], None] | None = self._probes.set if self._probes else None
        if driver == "hx711":
            self._parts["sensor"] = bridge = Bridge(circuit)
            sensor = bridge.set
        self._signals = Signals(config.get("panel", ""), sensor)
        circuit.signals = self._signals.values
        self._outputs = {
            name: Output(circuit, name, board[name]["pin"], active_level(board[name], "high"))
            for name in _OUTPUTS
            if "pin" in board.get(name, ())
        }
        self._lines = {
            name: Line(circuit, name, config.get("ports", {}).get(name))
            for name in _PORTS
            if name in board
        }
        for name in self._lines:
            if "enable" in board[name]:
                Output(circuit, name + ".enable", board[name]["enable"], 1)

    # Power and time

    def power(self, on: bool) -> None:
        if bool(on) == self._powered:
            return
        self._powered = bool(on)
        for part in self._parts.values():
            part.supply(self._powered)
        if on:
            self._start_processor()
        else:
            self._stop_processor()
            self._release_pins()
            if self._circuit.bus.held_for:
                self._circuit.bus.hold(0)

    def run(self, ms: float) -> None:
        self._run_until(self._clock.now + round(ms * 1000))

    def now_us(self) -> int:
        """The time since the rig was made, which runs on while the power is off."""
        return self._clock.now

    def close(self) -> None:
        self.power(False)

    # The plant, the operator and the host

    def set_input(self, number: int, closed: bool, after_ms: float = 0) -> None:
        if not 1 <= number <= len(self._places):
            raise ValueError(f"inputs are numbered 1 to {len(self._places)}")
        bank, index = self._places[number - 1]
        if after_ms:
            when = self._clock.now + round(after_ms * 1000)
            self._clock.at(when, lambda: bank.set(index, closed))
        else:
            bank.set(index, closed)

    def set_key(self, name: str, down: bool) -> None:
        if name not in KEYS:
            raise ValueError("the keys are " + ", ".join(KEYS))
        self._keys.set(KEYS.index(name), down)

    def set_signal(self, name: str, value: float) -> None:
        """`state()["signals"]` has the panel's signals, with their units and limits."""
        self._signals.set(name, value)

    def fit_probe(self, number: int, kind: str) -> None:
        """Make probe 1 or 2 an `ntc` or a `ptc`, or leave its terminals `open` or `short`."""
        if not self._probes or number not in (1, 2):
            raise ValueError("the board has no such probe")
        self._probes.fit(number - 1, kind)

    def send(self, data: bytes, port: str = "serial") -> None:
        self._line(port).send(data)

    def receive(self, port: str = "serial") -> bytes:
        """What the board has sent since the last call."""
        line = self._line(port)
        heard, line.heard = line.heard, bytearray()
        return bytes(heard)

    def line(self, port: str = "serial") -> "dict[str, Any] | None":
        """The UART's baud, parity and stop, or None while it is not open."""
        return self._lines[port].settings if port in self._lines else None

    # The host as an I2C master on the `serial` pins. Time runs until its transfers are over.

    def i2c_write(self, address: int, data: bytes) -> bool:
        """Whether all of it was acknowledged."""
        return bool(self.i2c_transfers([[address, data]])[0])

    def i2c_read(self, address: int, count: int | None = None) -> bytes | None:
        """None after a NAK. Without `count`, the first byte read says how many follow it."""
        data: bytes | None = self.i2c_transfers([[address, count]])[0]
        return data

    def i2c_transfers(self, transfers: "list[list[Any]]", restart: bool = False) -> "list[Any]":
        """Writes, [address, data], and reads, [address, count], with no pause between them.

        With `restart` they are joined by repeated starts. Raises OSError if SCL stays held low.
        """
        master = self._circuit.master
        master.begin(transfers, restart)
        while master.busy:
            self._run_until(self._clock.next_due)
        if master.gave_up:
            raise OSError("the I2C target holds SCL low")
        return master.results

    def set_i2c_timing(self, rate: int = 100_000, latency_us: int = 1) -> None:
        """The master's bits a second, and how long the target's interrupt waits to be served."""
        if rate < 1 or latency_us < 0:
            raise ValueError("the rate must be positive, and the latency not negative")
        self._circuit.master.rate = int(rate)
        self._circuit.master.latency_us = int(latency_us)

    # What can be seen

    def state(self) -> "dict[str, Any]":
        state = self._display.state()
        for name in _OUTPUTS:
            state[name] = name in self._outputs and self._outputs[name].is_on()
        for name, number in self._roles.items():
            state[name] = self._banks.on[number - 1]
        state["outputs"] = self._banks.on[:]
        state["power"] = self._powered
        state["inputs"] = [bool(bank.closed >> index & 1) for bank, index in self._places]
        state["levels"] = [bank.pin_level(index) for bank, index in self._places]
        state["keys"] = {name: bool(self._keys.closed >> bit & 1) for bit, name in enumerate(KEYS)}
        state["signals"] = self._signals.state()
        state["restarts"] = self._restarts
        return state

    def points(self) -> dict[str, dict[str, bool]]:
        """The state of each point that is not at rest. Only a virtual rig can see it."""
        raise NotImplementedError

    def pin(self, number: int) -> int | None:
        """The level on a pin, or None if it floats."""
        return self._circuit.net(number).level

    def violations(self) -> list[str]:
        return list(self._circuit.violations)

    def clear_violations(self) -> None:
        """Forgive the breaches so far, such as those that an injected fault made unavoidable."""
        self._circuit.violations.clear()

    def start_trace(self) -> None:
        self._circuit.trace = []

    def trace(self) -> "list[list[Any]]":
        """[time_us, what, value] for all that happened since the last call, or `start_trace`.

        relay, buzzer, healthy, <port>.enable   it changed; whether it is on now
        output                                  a numbered one changed; [number, whether it is on]
        <port>.rx                               a byte from the host ended; the byte
        <port>.tx                               a byte to the host began; the byte
        eeprom                                  a write cycle ended; its address
        lcd                                     a cell was written; [address, code]
        """
        events = self._circuit.trace
        if events is None:
            return []
        self.start_trace()
        return events

    # The EEPROM

    def eeprom(self) -> bytes:
        return bytes(self._memory.memory) if self._memory else b""

    def load_eeprom(self, data: bytes) -> None:
        """Replace the contents. Past the end of `data` the chip is blank."""
        self._fitted_memory().load(data)

    def take_eeprom_writes(self) -> "list[list[Any]]":
        """[address, bytes] for each write cycle that ended since the last call, torn or whole."""
        if not self._memory:
            return []
        writes, self._memory.writes = self._memory.writes, []
        return writes

    def page_writes(self) -> list[int]:
        """How many write cycles each page has been through."""
        return list(self._memory.page_writes) if self._memory else []

    def eeprom_events(self) -> int:
        """How many of the events that `cut_power_after` counts there have been."""
        return self._memory.events if self._memory else 0

    # The DS3231

    def clock_registers(self) -> bytes:
        chip = self._fitted_clock()
        chip.settle(self._clock.now)
        return bytes(chip.registers)

    def load_clock(self, registers: bytes) -> None:
        """Past the end of `registers` it is as new, so fewer than 16 leave its time marked lost."""
        self._fitted_clock().load(self._clock.now, registers)

    # Faults

    def cut_power_after(self, n: int | None, seed: int = 0, style: str | int = "random") -> None:
        """Cut the power at the n-th EEPROM event from now; 1 is the next, None calls it off.

        `style` is "random" or "mixed", or its place in that order.
        """
        self._fitted_memory().cut_after(n, seed, style)

    def flip_bit(self, address: int, bit: int) -> None:
        self._fitted_memory().memory[address] ^= 1 << bit

    def protect_eeprom(self, on: bool, refusing: bool = False) -> None:
        """A `refusing` part does not acknowledge the data either."""
        self._fitted_memory().protected = on
        self._fitted_memory().refusing = refusing

    def set_write_cycle(self, ms: int) -> None:
        self._fitted_memory().cycle_us = 1000 * ms

    def plug(self, part: str, present: bool) -> None:
        """The first bank is `inputs` or `outputs`, and the second `inputs 2` or `outputs 2`."""
        if part not in self._parts:
            raise ValueError("the parts are " + ", ".join(sorted(self._parts)))
        self._parts[part].present = bool(present)
        self._parts[part].supply(self._powered)

    def glitch_lcd(self, nibble: int = 0) -> None:
        """Noise on E: the display takes half an instruction, and is out of step from then on."""
        self._display.glitch(nibble)

    def scramble_glyphs(self, seed: int = 0) -> None:
        self._display.scramble_glyphs(seed)

    def hold_sda(self, clocks: int = 9) -> None:
        """A chip holds SDA low until SCL has been pulsed `clocks` times. 0 lets go."""
        self._circuit.bus.hold(clocks)

    def stall_bus(self, transfers: int = 1) -> None:
        """So many long transfers time out, as after noise. The emulated chip has no such fault."""
        self._circuit.bus.stalls_left = transfers

    # The processor

    def lock_heap(self, on: bool) -> None:
        """Make any allocation by the firmware an error. Only the MicroPython unix port can."""

    def set_pass_us(self, us: int) -> None:
        """Set what waking a task costs, where the processor's speed is not modelled."""

    def _start_processor(self) -> None:
        raise NotImplementedError

    def _stop_processor(self) -> None:
        raise NotImplementedError

    def _run_until(self, end: int) -> None:
        raise NotImplementedError

    def _release_pins(self) -> None:
        """A processor in reset, or without power, lets go of everything."""
        for line in self._lines.values():
            line.close()
        self._circuit.master.target = None
        for net in self._circuit.nets.values():
            net.drive(None)

    def _line(self, port: str) -> Line:
        if port not in self._lines:
            raise ValueError(f"this board has no port {port}")
        return self._lines[port]

    def _fitted_clock(self) -> ClockChip:
        if not self._clock_chip:
            raise ValueError("this board has no clock")
        return self._clock_chip

    def _fitted_memory(self) -> Memory:
        if not self._memory:
            raise ValueError("this board has no EEPROM")
        return self._memory
