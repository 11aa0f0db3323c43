"""Every kind of write of the two VISUAL panels. A new kind is a new row."""

from modbus.master import Master
from panels.bench import Operator
from panels.visual16 import host as visual16
from panels.visual16x2.host import framed, unframed
from storage.cuts import BOOT_MS, FAULT, NONE, PASS_US, PASSING, STANDING, Step, Write
from storage.images import RING, format_1, is_entry, patched, slot, without_journal

SMALL = {"eeprom": "24c32", "serial.baud": 115200}
BINARY = {"mode": "binary", "serial.baud": 115200}
BCD = {"eeprom": "24c256", "mode": "bcd", "serial.baud": 115200}

JOURNAL = 128  # of format 1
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
    return Master(rig).read_holding_registers(0x10, 1) == [2]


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


BOOT = wait(BOOT_MS)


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
        rig.set_pass_us(5000)
        rig.run(4900)
        rig.set_pass_us(PASS_US)
        rig.run(then_ms)

    return Step(act, changes)


def holding(*commands, spoil=None):
    """Prepares a chip that these commands have written. `spoil` then changes its image."""

    def prepare(rig):
        rig.power(True)
        order(rig, *commands)
        rig.run(400)
        return spoil(rig.eeprom()) if spoil else None

    return prepare


def flipped(address):
    return lambda image: patched(image, address, bytes([image[address] ^ 4]))


def junk(address):
    return lambda image: patched(image, address, b"junk")


def at_home(spoil):
    return lambda image: spoil(without_journal(image))


def in_commit_of(number, spoil):
    """Spoils the entry that latched an alarm."""

    def at_its_step(image):
        return spoil(image.index(bytes([0x86, number]), RING))(image)

    return at_its_step


def nearly_due(numbers):
    """Prepares a list that is a few changes short of a snapshot."""

    def prepare(rig):
        holding(*raising(numbers))(rig)
        rig.run(2000)
        page = len(rig.eeprom()) // len(rig.page_writes())
        images = []
        while True:
            rig.take_eeprom_writes()
            images.append(rig.eeprom())
            order(rig, f"Q{numbers[-1]:03}", f"W{numbers[-1]:03}")
            rig.run(100 + len(numbers))
            blocks = [
                address
                for address, data in rig.take_eeprom_writes()
                if RING <= address < RING + 44 * page and not is_entry(address, data)
            ]
            if blocks and len(images) > 1:
                return images[-2]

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
_TEXTS = ("T0011OLD", "T0012SECOND", "t2IDLE")
_SIXTEEN = list(range(16, 0, -1))
_THIRTY = [number * 37 % 199 for number in range(1, 31)]
_ALL = [number * 37 % 512 for number in range(1, 512)]
_PAGE_1 = MESSAGE_1 + 1


def _former(rig):
    """Format 1, stopped with a text in its journal and not yet in its place."""
    image = format_1(4096, [0x1600 | number for number in (1, 2, 5)], first_cell=87)
    image = patched(image, MESSAGE_1 + 18, slot(MESSAGE_1 + 18, b"SECOND".ljust(16)))
    entry = MESSAGE_1.to_bytes(2, "little") + b"\x12" + slot(MESSAGE_1, b"OLD".ljust(16))
    return patched(image, JOURNAL, entry)


# fmt: off
WRITES = [
    x2("label-and-text", 40, {"heading": "ALLARMI PRESENTI"},
       [BOOT, command("t0FIRST", heading="FIRST")]),
    x2("label-and-alarm", 20, {"alarms": []}, [BOOT, pulse(4, alarms=[4])]),
    x2("format-1", 40, {"alarms": [1, 2, 5], "message": ["OLD", "SECOND"]},
       [BOOT, command("Q002", alarms=[1, 5])], prepare=_former, reaches=_PAGE_1, rest_ms=300),
    x2("text-over-two-pages", 30, {"message": ["OLD", "SECOND"]},
       [BOOT, command("T0011NEW", message=["NEW", "SECOND"])],
       prepare=holding(*_TEXTS), reaches=_PAGE_1),
    x2("text-in-a-large-page", 20, {"message": ["OLD", "SECOND"]},
       [BOOT, command("T0011NEW", message=["NEW", "SECOND"])],
       {"serial.baud": 115200}, prepare=holding(*_TEXTS), reaches=6048, rest_ms=300),
    x2("one-text-twice", 20, {"heading": "OLD"},
       [BOOT, command("t0NEW", heading="NEW"), command("t0NEWER", heading="NEWER")],
       prepare=holding("t0OLD")),
    x2("types", 15, {"alarms": [1], "relay": True},
       [BOOT, command(f"s1{_TYPES[1:]}OPS", relay=False)], prepare=holding("W001")),
    x2("memory-off", 15, {"alarms": [2, 1]},
       [BOOT, command(f"s{_TYPES}OPN", alarms=[])], prepare=holding("W002", "W001")),
    x2("mode", 20, {"alarms": [300, 7], "binary": True},
       [BOOT, contacts((11, True, 0)),
        command(f"s{_TYPES}OPS", {"alarms": [[]]}, alarms=[11], binary=False)],
       BINARY, prepare=holding("W300", "W007"),
       never=lambda found: found["alarms"] == ([11] if found["binary"] else [300, 7])),
    x2("mode-beside-a-snapshot", 20, {"alarms": [9, 7], "binary": True},
       [BOOT, command("Q009", alarms=[7]), command("W009", alarms=[7, 9]),
        command(f"s{_TYPES}OPS", alarms=[], binary=False)],
       BINARY, prepare=nearly_due([9, 7]), recovery_points=1,
       never=lambda found: found["alarms"] and not found["binary"]),
    x2("latch-and-reset", 20, {"alarms": [9, 2]},
       [BOOT, pulse(5, alarms=[9, 2, 5]), command("Q009", alarms=[2, 5]),
        command("W009", alarms=[2, 5, 9])],
       prepare=holding("W009", "W002")),
    x2("overtaking", 15, {"alarms": [9]},
       [BOOT, contacts((3, True, 0), (3, False, 12), (3, True, 15), (6, True, 2),
                       between={"alarms": [[9, 6]]}, alarms=[9, 3, 6])],
       prepare=holding("W009")),
    x2("reset-all-but-a-standing-one", 10, {"alarms": _SIXTEEN},
       [BOOT, contacts((8, True, 0)), command("QT", alarms=[8])],
       prepare=holding(*raising(_SIXTEEN))),
    x2("reset-all", 6, {"alarms": _THIRTY}, [BOOT, command("QT", alarms=[])],
       BCD, prepare=holding(*raising(_THIRTY)), rest_ms=300),
    x2("snapshot-of-16", 20, {"alarms": _SIXTEEN}, shuffling(_SIXTEEN),
       prepare=nearly_due(_SIXTEEN), rest_ms=300, recovery_points=1),
    x2("snapshot-of-511", 6, {"count": 511, "alarms": _ALL[:64]}, shuffling(_ALL, counted=True),
       BINARY, prepare=nearly_due(_ALL), rest_ms=700, stride=7, recovery_points=1),
    x2("mend-a-text", 20, {"message": ["OLD", "SECOND"], FAULT: PASSING},
       [wait(900, fault=NONE)], prepare=holding(*_TEXTS, spoil=at_home(flipped(MESSAGE_1 + 3))),
       reaches=_PAGE_1, rest_ms=900),
    x2("mend-a-blank", 15, {"alarms": [], FAULT: PASSING},
       [wait(300, fault=NONE)], prepare=holding(*_TEXTS, spoil=at_home(flipped(ANCHOR + 14))),
       reaches=PARAMETERS + 32, rest_ms=300),
    x2("mend-a-label", 10, {"alarms": [], FAULT: PASSING}, [wait(300, fault=NONE)],
       prepare=holding(spoil=at_home(flipped(3))), rest_ms=400),
    x2("mend-an-entry", 10, {"alarms": [5, 2, 9], FAULT: PASSING}, [wait(300, fault=NONE)],
       prepare=holding(*raising([5, 2, 9]), spoil=in_commit_of(2, flipped)), rest_ms=400),
    x2("note-a-lost-entry", 10, {"alarms": [5, 9], FAULT: STANDING}, [wait(300)],
       prepare=holding(*raising([5, 2, 9]), spoil=in_commit_of(2, junk))),
    x2("discard", 20, {"message": ["TESTO GUASTO 001", "SECOND"], FAULT: STANDING},
       [wait(300), give_up(400, message=["ALLARME 001", "SECOND"], fault=NONE)],
       prepare=holding(*_TEXTS, spoil=at_home(junk(MESSAGE_1))), reaches=_PAGE_1, rest_ms=400,
       recovery_points=1),
    x2("erase", 10, {"alarms": [], FAULT: STANDING}, [BOOT, give_up(1500, fault=NONE)],
       prepare=holding(spoil=_foreign), reaches=RING, recovery_points=1),
    v16("visual16-text", 20, {"message": ["ALLARME 001", ""]},
        [BOOT, dollar("T011(NEW)", message=["NEW", ""])], reaches=_PAGE_1),
    v16("visual16-alarms-and-mode", 30, {"alarms": [], "bcd": False},
        [BOOT, pulse(7, alarms=[7]), dollar("W(02)", alarms=[7, 2]), dollar("R(07)", alarms=[2]),
         dollar("I(B)", alarms=[], bcd=True), pulse(1, 2, 5, alarms=[3]), pulse(8, alarms=[])],
        recovery_points=1, never=lambda found: found["alarms"] == ([2] if found["bcd"] else [3])),
]
# fmt: on
