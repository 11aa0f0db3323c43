"""Every kind of write of the QTP 03. A new kind is a new row."""

from panels.qtp03.host import (
    ACK,
    OUTPUT,
    POWER_ON,
    READY,
    Terminal,
    esc,
    message,
    presentation,
    role,
    store,
)
from storage.cuts import BOOT_MS, Step, Write

_SMALL = {"eeprom": "24c64"}
_MESSAGES = 1837  # their address on that chip
_BLANK = b"\xff" * 20
_GLYPH = bytes([31, 0, 0, 0, 0, 0, 0, 0])  # zeros, which a CRC cannot tell from nothing
_WRITE_LINES = 166


def _save(rig, data):
    rig.send(data)
    rig.run(len(data) / 2)
    for _ in range(100):
        rig.send(READY)
        while not (reply := rig.receive()):  # or a late reply would pass for the next step's
            rig.run(3)
        if ACK in reply:
            return
    raise AssertionError("the EEPROM stays busy")


def _saving(data, **changes):
    return Step(lambda rig: _save(rig, data), changes, ACK)


def _holding(*commands):
    def prepare(rig):
        rig.power(True)
        _save(rig, b"".join(commands))
        rig.run(400)

    return prepare


def _initialised_once(rig):
    """Most messages are as INIT leaves them, so that it has few to write."""
    _set_up(rig, {6: 1})
    _leave(rig, 8000)
    _holding(store(0, "OLD"), esc("!N", 7))(rig)


def _set_up(rig, presses):
    """From the way in to SAVE and EXIT. `presses` is how often to change each menu, by place."""
    rig.power(False)
    rig.set_input(1, True)
    rig.set_input(2, True)
    rig.power(True)
    rig.run(BOOT_MS)
    for closed in (True, False, True, False):
        rig.set_input(1, closed)
        rig.set_input(2, closed)
        rig.run(330)
    for menu in range(8):
        for key in (1, *[2] * presses.get(menu, 0)):
            rig.set_input(key, True)
            rig.set_input(key, False, after_ms=60)
            rig.run(120)


def _leave(rig, ms):
    rig.set_input(2, True)
    rig.set_input(2, False, after_ms=50)
    rig.run(ms)


def _local_set_up(presses, ms, **changes):
    return [Step(lambda rig: _set_up(rig, presses)), Step(lambda rig: _leave(rig, ms), changes)]


def _key_3(rig):
    rig.set_input(3, True)
    rig.run(60)
    code = rig.receive()
    rig.set_input(3, False)  # it would hide key 1, and its click would pass for that one's
    rig.run(60)
    return code


def _clicks(rig):
    terminal = Terminal(rig)
    terminal.watch()
    terminal.pulse(1)
    rig.receive()
    return bool(terminal.events("buzzer"))


def _drives_line_2(rig):
    terminal = Terminal(rig)
    levels = set()
    for value in (0, 7):
        terminal.send(esc(_WRITE_LINES, value), ms=15)
        levels.add(terminal.levels()[1])
    return len(levels) == 2


def _glyph(rig):
    rig.run(100)
    return bytes(rig.state()["glyphs"][2]) == _GLYPH


_PROBES = {
    "greeting": lambda rig: (rig.run(100), Terminal(rig).lines()[0])[1],
    "baud": lambda rig: rig.line()["baud"],
    "message": lambda rig: Terminal(rig).send(esc("!E", 0), ms=70),
    "presence": lambda rig: Terminal(rig).send(esc("!n"), ms=10),
    "key": _key_3,
    "clicks": _clicks,
    "output": _drives_line_2,
    "glyph": _glyph,
}
_BOOT = Step(lambda rig: rig.run(BOOT_MS))


def _qtp(name, cuts, before, steps, **options):
    probes = {key: probe for key, probe in _PROBES.items() if key in before}
    return Write(name, "qtp03", probes, before, steps, cuts, _SMALL, **options)


# fmt: off
WRITES = [
    _qtp("qtp03-message", 15, {"message": _BLANK},
         [_BOOT, _saving(store(0, "NEW"), message=message("NEW"))], reaches=1856),
    _qtp("qtp03-glyph-and-presence", 15, {"glyph": False, "presence": b"\x07"},
         [_BOOT, _saving(esc("!B", 2) + _GLYPH, glyph=True),
          _saving(esc("!N", 0), presence=b"\x00")],
         prepare=_holding(esc("!N", 7))),
    _qtp("qtp03-options", 15, {"key": b"3", "clicks": True, "output": False},
         [_BOOT, _saving(esc("7", 2, 0x41), key=b"A"), _saving(esc("!6"), clicks=False),
          _saving(role(2, OUTPUT), output=True)],
         prepare=_holding(esc("!N", 7))),
    _qtp("qtp03-presentation", 15, {"greeting": ""},
         [_BOOT, _saving(presentation(POWER_ON, 0, 1), greeting="HELLO")],
         prepare=_holding(store(0, "HELLO"))),
    _qtp("qtp03-set-up", 15, {"baud": 19200, "clicks": True},
         _local_set_up({1: 1, 3: 1}, 150, baud=9600, clicks=False),
         prepare=_holding(esc("!N", 7))),
    _qtp("qtp03-init", 15, {"message": message("OLD"), "presence": b"\x07"},
         _local_set_up({6: 1}, 900, message=_BLANK, presence=b"\xff"),
         prepare=_initialised_once, reaches=_MESSAGES // 32 * 32),
]
# fmt: on
