"""Every kind of write of the two VISUAL panels. A new kind is a new row."""

from panels.bench import Operator
from panels.visual16 import host as visual16
from panels.visual16x2.host import framed, unframed
from storage.cuts import FAULT, NONE, PASS_US, PASSING, STANDING, Step, Write
from storage.images import RING, patched, slot

SMALL = {"eeprom": "24c32", "serial.baud": 115200}
BINARY = {"mode": "binary", "serial.baud": 115200}
BCD = {"eeprom": "24c256", "mode": "bcd", "serial.baud": 115200}

JOURNAL = 128
# On a 24C32. The page at 1824 begins with the second byte of message 1.
PARAMETERS, ANCHOR, MESSAGE_1 = 1664, 1685, 1823
SAFE_MS = 70  # the debounce, and the budget for a latched alarm


def ask(rig, text, patience_ms=1500):
    rig.send(framed(text))
    for _ in range(patience_ms // 3):
        rig.run(3)
        if reply := rig.receive():
            while not reply.endswith(b"\r"):
                rig.run(1)
                reply += rig.receive()
            return unframed(reply)
    return None


def order(rig, *texts):
    for text in texts:
        assert ask(rig, text) == text[0] + "OK"


def listed(rig):
    found = []
    while len(found) < 64 and (number := int(ask(rig, f"A{len(found) + 1:02}"))):
        found.append(number)
    return found


def relay(rig):
    return rig.state()["relay"]


def counter(rig):
    rig.run(60)
    return int(Operator(rig).lines()[1].strip(" ><"))


def is_binary(rig):
    return ask(rig, "Q300", 30) is not None


def heading(rig):
    """The line above the counter."""
    order(rig, "W001")
    rig.run(60)
    return Operator(rig).lines()[0]


def first_message(rig):
    rig.set_key("PLUS", True)
    rig.run(100)
    return Operator(rig).lines()


def message_1(rig):
    order(rig, "W001")
    rig.run(20)
    return first_message(rig)


def wait(ms, **changes):
    return Step(lambda rig: rig.run(ms), changes)


BOOT = wait(40)


def command(text, between=None, **changes):
    return Step(lambda rig: order(rig, text), changes, b"&", between or {})


def dollar(text, **changes):
    def act(rig):
        visual16.transmit(rig, f"${text}\r".encode())
        rig.run(50)

    return Step(act, changes)


def contacts(*edges, between=None, **changes):
    """Each edge is an input, whether it closes, and how many ms from now."""

    def act(rig):
        for edge in edges:
            rig.set_input(*edge)
        rig.run(max(edge[2] for edge in edges) + SAFE_MS)

    return Step(act, changes, between=between or {})


def pulse(*inputs, **changes):
    return contacts(*[(n, on, 0 if on else 25) for n in inputs for on in (True, False)], **changes)


def give_up(then_ms, **changes):
    def act(rig):
        rig.set_key("RESET", True)
        rig.set_key("MUTE", True)
        rig.set_pass_us(20_000)
        rig.run(4900)
        rig.set_pass_us(PASS_US)
        rig.run(then_ms)

    return Step(act, changes)


def holding(*commands, spoil=None):
    """Prepares a chip that these commands have written. `spoil` then changes its image."""

    def prepare(rig):
        rig.power(True)
        order(rig, *commands)
        rig.run(200)
        return spoil(rig.eeprom()) if spoil else None

    return prepare


def flipped(address):
    return lambda image: patched(image, address, bytes([image[address] ^ 4]))


def junk(address):
    return lambda image: patched(image, address, b"junk")


def nearly_due(numbers, chapters=1):
    """Prepares a list that is one or two changes short of a new chapter."""

    def prepare(rig):
        holding(*raising(numbers))(rig)
        rig.run(2000)
        for _ in range(chapters):
            rig.take_eeprom_writes()
            while all(address != JOURNAL for address, _ in rig.take_eeprom_writes()):
                image = rig.eeprom()
                order(rig, f"Q{numbers[-1]:03}", f"W{numbers[-1]:03}")
                rig.run(60 + 3 * len(numbers))
        return image

    return prepare


def raising(numbers):
    return [f"W{number:03}" for number in numbers]


def shuffling(numbers, counted=False):
    """Steps that reset two alarms and raise them again, each as soon as the last has its OK."""
    steps = [BOOT]
    now = list(numbers)
    for number in (numbers[1], numbers[0]) * 2:
        letter = "Q" if number in now else "W"
        now = [n for n in now if n != number] if number in now else [*now, number]
        count = {"count": len(now)} if counted else {}
        steps.append(command(f"{letter}{number:03}", alarms=now[:64], **count))
    return steps


def x2(name, cuts, before, steps, settings=SMALL, **options):
    probes = {key: probe for key, probe in _X2_PROBES.items() if key in before}
    return Write(name, "visual16x2", probes, before, steps, cuts, settings, **options)


def v16(name, cuts, before, steps, settings=SMALL, **options):
    probes = {key: probe for key, probe in _V16_PROBES.items() if key in before}
    return Write(name, "visual16", probes, before, steps, cuts, settings, **options)


def _v16_message(rig):
    visual16.order(rig, "W(01)")
    return first_message(rig)


def _v16_is_bcd(rig):
    Operator(rig).pulse(16)
    return 16 not in visual16.alarms(rig)


def _foreign(image):
    label = b"TOC\x01\x03\x01"
    return patched(patched(b"\xff" * len(image), 0, slot(0, label) + slot(8, label)), 256, b"OLD")


_X2_PROBES = {
    "count": counter,
    "alarms": listed,
    "relay": relay,
    "binary": is_binary,
    "heading": heading,
    "message": message_1,
}
_V16_PROBES = {
    "alarms": visual16.alarms,
    "relay": relay,
    "message": _v16_message,
    "bcd": _v16_is_bcd,
}
_TYPES = "0" * 16
_TEXTS = ("T0011OLD", "T0012SECOND", "t2IDLE")  # the last is what the journal holds
_SIXTEEN = list(range(16, 0, -1))
_THIRTY = [number * 37 % 199 for number in range(1, 31)]
_ALL = [number * 37 % 512 for number in range(1, 512)]

# fmt: off
WRITES = [
    x2("label-and-text", 780, {"heading": "ALLARMI PRESENTI"},
       [BOOT, command("t0FIRST", heading="FIRST")], reaches=8),
    x2("label-and-alarm", 350, {"alarms": []}, [BOOT, pulse(4, alarms=[4])], reaches=8),
    x2("text-over-two-pages", 590, {"message": ["OLD", "SECOND"]},
       [BOOT, command("T0011NEW", message=["NEW", "SECOND"])],
       prepare=holding(*_TEXTS), reaches=MESSAGE_1 + 1),
    x2("one-text-twice", 620, {"heading": "OLD"},
       [BOOT, command("t0NEW", heading="NEW"), command("t0NEWER", heading="NEWER")],
       prepare=holding("t0OLD")),
    x2("types", 370, {"alarms": [1], "relay": True},
       [BOOT, command(f"s1{_TYPES[1:]}OPS", relay=False)], prepare=holding("W001")),
    x2("memory-off", 370, {"alarms": [2, 1]},
       [BOOT, command(f"s{_TYPES}OPN", alarms=[])], prepare=holding("W002", "W001")),
    x2("mode", 690, {"alarms": [300, 7], "binary": True},
       [BOOT, contacts((11, True, 0)),
        command(f"s{_TYPES}OPS", {"alarms": [[]]}, alarms=[11], binary=False)],
       BINARY, prepare=holding("W300", "W007"),
       never=lambda found: found["alarms"] == ([11] if found["binary"] else [300, 7])),
    x2("mode-in-a-chapter-switch", 220, {"alarms": [9, 7], "binary": True},
       [BOOT, command("Q009", alarms=[7]), command("W009", alarms=[7, 9]),
        command(f"s{_TYPES}OPS", alarms=[], binary=False)],
       BINARY, prepare=nearly_due([9, 7]), reaches=JOURNAL, rest_ms=120, tears=1,
       recovery_points=8, never=lambda found: found["alarms"] and not found["binary"]),
    x2("latch-and-reset", 200, {"alarms": [9, 2]},
       [BOOT, pulse(5, alarms=[9, 2, 5]), command("Q009", alarms=[2, 5]),
        command("W009", alarms=[2, 5, 9])],
       prepare=holding("W009", "W002"), tears=30),
    x2("overtaking", 130, {"alarms": [9]},
       [BOOT, contacts((3, True, 0), (3, False, 12), (3, True, 15), (6, True, 2),
                       between={"alarms": [[9, 6]]}, alarms=[9, 3, 6])],
       prepare=holding("W009"), tears=30),
    x2("reset-all-but-a-standing-one", 60, {"alarms": _SIXTEEN},
       [BOOT, contacts((8, True, 0)), command("QT", alarms=[8])],
       prepare=holding(*raising(_SIXTEEN)), tears=30),
    x2("reset-all", 20, {"alarms": _THIRTY}, [BOOT, command("QT", alarms=[])],
       BCD, prepare=holding(*raising(_THIRTY)), rest_ms=120),
    x2("first-chapter", 490, {"alarms": [3, 1, 2]}, shuffling([3, 1, 2]),
       prepare=nearly_due([3, 1, 2]), reaches=ANCHOR, rest_ms=120, tears=2, recovery_points=24),
    x2("chapter-round-the-ring", 490, {"alarms": _SIXTEEN}, shuffling(_SIXTEEN),
       prepare=nearly_due(_SIXTEEN, 3), reaches=ANCHOR, rest_ms=250, tears=2, recovery_points=8),
    x2("chapter-of-30", 360, {"alarms": _THIRTY}, shuffling(_THIRTY), BCD,
       prepare=nearly_due(_THIRTY), reaches=JOURNAL, rest_ms=350, tears=1, recovery_points=4),
    x2("chapter-of-511", 100, {"count": 511, "alarms": _ALL[:64]}, shuffling(_ALL, counted=True),
       BINARY, prepare=nearly_due(_ALL), reaches=JOURNAL, rest_ms=2000, tears=1, stride=37,
       recovery_points=1),
    x2("mend-a-text", 720, {"message": ["OLD", "SECOND"], FAULT: PASSING},
       [wait(250, fault=NONE)], prepare=holding(*_TEXTS, spoil=flipped(MESSAGE_1 + 3)),
       reaches=MESSAGE_1, rest_ms=200, tears=4),
    x2("mend-a-blank", 530, {"alarms": [], FAULT: PASSING},
       [wait(150, fault=NONE)], prepare=holding(*_TEXTS, spoil=flipped(ANCHOR + 14)),
       reaches=ANCHOR + 12, rest_ms=120, tears=4),
    x2("mend-a-label", 160, {"alarms": [5], FAULT: PASSING}, [wait(60, fault=NONE)],
       prepare=holding("W005", spoil=flipped(3))),
    x2("mend-a-cell", 740, {"alarms": [5, 2, 9], FAULT: PASSING}, [wait(150, fault=NONE)],
       prepare=holding(*raising([5, 2, 9]), spoil=flipped(RING + 18)), reaches=ANCHOR,
       rest_ms=150, tears=2, recovery_points=24),
    x2("note-a-lost-cell", 450, {"alarms": [5, 9], FAULT: STANDING}, [wait(150)],
       prepare=holding(*raising([5, 2, 9]), spoil=junk(RING + 18)), reaches=ANCHOR,
       rest_ms=150, tears=2, recovery_points=8),
    x2("discard", 440, {"message": ["TESTO GUASTO 001", "SECOND"], FAULT: STANDING},
       [wait(200), give_up(300, message=["ALLARME 001", "SECOND"], fault=NONE)],
       prepare=holding(*_TEXTS, spoil=junk(MESSAGE_1)), reaches=MESSAGE_1, tears=4),
    x2("erase", 30, {"alarms": [], FAULT: STANDING}, [BOOT, give_up(1300, fault=NONE)],
       prepare=holding(spoil=_foreign), reaches=RING, tears=2),
    v16("visual16-text", 830, {"message": ["ALLARME 001", ""]},
        [BOOT, dollar("T011(NEW)", message=["NEW", ""])], reaches=MESSAGE_1 + 1, tears=4),
    v16("visual16-alarms-and-mode", 300, {"alarms": [], "bcd": False},
        [BOOT, pulse(7, alarms=[7]), dollar("W(02)", alarms=[7, 2]), dollar("R(07)", alarms=[2]),
         dollar("I(B)", alarms=[], bcd=True), pulse(1, 2, 5, alarms=[3]), pulse(8, alarms=[])],
        tears=1, never=lambda found: found["alarms"] == ([2] if found["bcd"] else [3])),
]
# fmt: on
