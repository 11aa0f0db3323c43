"""Cuts the power all through a write, and judges what the firmware then finds in the EEPROM.

A cut's id is the write's name and then a point for each cut, as in `text/45m1/22r0`: the EEPROM
event counted from power-on, the style of the tear (random or mixed) and a number for its garbage.
The second point falls in the start that follows the first.
"""

import contextlib
import random
import re
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field

from storage.images import RING, is_entry, log_address, patched, settled

FAULT = "fault"  # a record of every write: NONE, or one that is PASSING or STANDING
NONE, PASSING, STANDING = "none", "passing", "standing"
PASS_US = 400
BOOT_MS = 250  # by when the store is open

_STYLES = {"r": "random", "m": "mixed"}
_EVENTS_BESIDE_DATA = 4  # three bytes of header, and the write cycle
_RECOVERY_POINTS = 2  # a recovery is sampled
_RING_PAGES = 44


@dataclass
class Step:
    """What `act` changes counts as acknowledged once it returns, or once `ack` has been sent."""

    act: Callable
    changes: dict = field(default_factory=dict)
    ack: bytes = b""
    between: dict = field(default_factory=dict)  # values that a record may have on the way


@dataclass
class Write:
    name: str
    panel: str
    probes: dict  # reads each record from outside, in this order
    before: dict
    steps: list[Step]  # from power-on
    cuts: int  # that the sweep must make, at least
    settings: dict = field(default_factory=dict)
    prepare: Callable = lambda rig: None  # starts blank and off; may return the image to start from
    never: Callable = lambda found: False  # a mix of old and new that must not be found
    reaches: int = 0  # an address that must be written, or the row misses its point
    rest_ms: int = 200  # for what is written in the background, after the steps or at a start
    tears: int = 2  # of each style, in each write cycle
    stride: int = 1  # take only every n-th point
    recovery_points: int = _RECOVERY_POINTS


class PowerCutError(Exception):
    pass


class _UntilCut:
    """A rig whose `run` ends the story when the power has gone."""

    def __init__(self, rig):
        self._rig = rig

    def __getattr__(self, name):
        return getattr(self._rig, name)

    def run(self, ms):
        self._rig.run(ms)
        if self._rig.line() is None:
            raise PowerCutError


class Sweep:
    def __init__(self, rig, write):
        self.rig = rig
        self.write = write
        self.made = 0
        self._found = {}  # by image: the cuts at the bytes of one transfer all leave the same
        self._steps = [*write.steps, Step(lambda rig: rig.run(write.rest_ms))]
        rig.set_pass_us(PASS_US)
        self._start = write.prepare(rig) or rig.eeprom()
        self._tables = RING + _RING_PAGES * len(self._start) // len(rig.page_writes())
        self._log = log_address(write.panel, len(self._start))

        self._load(self._start)
        allowed = self._play()
        assert rig.line(), "the power went without a cut"
        writes = rig.take_eeprom_writes()
        assert not write.reaches or write.reaches in [address for address, _ in writes]
        self.points = list(_points(writes, write.tears))[:: write.stride]
        self._touched = self._changed_by(writes)
        self._judge(write.name, rig.eeprom(), allowed)

    def everywhere(self):
        recovered = set()
        for point in self.points:
            name = f"{self.write.name}/{point}"
            image, allowed = self._cut_write(name)
            if image not in recovered:
                recovered.add(image)
                for second in self._recovery_points(name, image):
                    self._cut_recovery(f"{name}/{second}", image, allowed)

    def sample(self, count):
        """The ids of some cuts in write cycles, each with a second cut if there is a recovery."""
        torn = [point for point in self.points if "m" in point]
        for point in random.Random(self.write.name).sample(torn, min(count, len(torn))):
            name = f"{self.write.name}/{point}"
            yield "/".join([name, *self._recovery_points(name, self.replay(name))[:1]])

    def replay(self, name):
        """Make the cuts of one id, and return the image that they leave."""
        parts = name.split("/")
        image, allowed = self._cut_write("/".join(parts[:2]))
        return self._cut_recovery(name, image, allowed) if parts[2:] else image

    def _recovery_points(self, name, image):
        self._load(image)
        self.rig.run(self.write.rest_ms)
        points = list(_points(self.rig.take_eeprom_writes(), 1))
        return random.Random(name).sample(points, min(len(points), self.write.recovery_points))

    def _cut_write(self, name):
        self._load(self._start, name)
        allowed = self._play()
        return self._after_cut(name, allowed), allowed

    def _cut_recovery(self, name, image, allowed):
        self._load(image, name)
        self.rig.run(self.write.rest_ms + 10)
        return self._after_cut(name, allowed)

    def _after_cut(self, name, allowed):
        assert self.rig.line() is None, f"TOCSIN_CUT={name} was never reached"
        self.made += 1
        image = self.rig.eeprom()
        self._judge(name, image, allowed)
        return image

    def _load(self, image, cut=None):
        rig = self.rig
        rig.power(False)
        for number in range(1, 17):
            rig.set_input(number, False)
        for key in ("RESET", "MUTE", "PLUS"):
            rig.set_key(key, False)
        rig.run(100)  # for whatever the last story had still to send
        rig.receive()
        rig.take_eeprom_writes()
        rig.load_eeprom(image)
        rig.set_pass_us(PASS_US)
        if cut:
            event, style = re.fullmatch(r".*/(\d+)([rm])\d+", cut).groups()
            rig.cut_power_after(int(event), zlib.crc32(cut.encode()), _STYLES[style])
        rig.power(True)

    def _play(self):
        """Go through the steps as far as the power lasts. Returns each record's allowed values."""
        state = {FAULT: NONE, **self.write.before}
        allowed = {}
        with contextlib.suppress(PowerCutError):
            for step in self._steps:
                allowed = {key: [state[key], *step.between.get(key, [])] for key in state}
                state.update(step.changes)
                step.act(_UntilCut(self.rig))
        if step.ack and step.ack in self.rig.receive():
            allowed = {key: [] for key in state}
        return {key: [state[key], *allowed[key]] for key in state}

    def _judge(self, name, image, allowed):
        try:
            if image not in self._found:
                self._found[image] = self._read(image)
            found = self._found[image]
            for key, value in found.items():
                assert value in allowed[key], f"{key} is {value}, and none of {allowed[key]}"
            assert not self.write.never(found), f"old and new are mixed: {found}"
        except AssertionError as error:
            raise AssertionError(f"TOCSIN_CUT={name}: {error}") from error

    def _read(self, image):
        rig = self.rig
        self._load(image)
        rig.run(max(self.write.rest_ms, BOOT_MS))
        changed = self._differences(settled(rig.eeprom()), settled(self._start))
        assert not changed - self._touched, "a neighbour"
        found = {key: probe(rig) for key, probe in self.write.probes.items()}
        found[FAULT] = NONE
        if not rig.state()["healthy"]:
            rig.power(False)
            rig.power(True)
            rig.run(400)
            found[FAULT] = PASSING if rig.state()["healthy"] else STANDING
        assert not rig.state()["restarts"]
        return found

    def _changed_by(self, writes):
        """The addresses in the tables whose value these writes change, if only for a while."""
        image, start, changed = self._start, settled(self._start), set()
        for address, data in writes:
            image = patched(image, address, data)
            if is_entry(address, data) or address >= self._tables:
                changed |= self._differences(settled(image), start)
        return changed

    def _differences(self, one, other):
        return {
            address
            for block in range(self._tables, self._log, 256)
            if one[block : block + 256] != other[block : block + 256]
            for address in range(block, min(block + 256, self._log))
            if one[address] != other[address]
        }


def _points(writes, tears):
    """A cut at any byte of a transfer leaves the same image, so its last stands for them all."""
    cycle = 0
    for _, data in writes:
        cycle += len(data) + _EVENTS_BESIDE_DATA
        yield f"{cycle - 1}r0"
        yield from (f"{cycle}{style}{tear}" for tear in range(tears) for style in _STYLES)
