"""What the map offers: the common part, and a VISUAL panel's alarms, parameters and texts."""

import pytest

from modbus.master import Refused, framed, text_of, words
from panels.bench import Operator, allocating_nothing
from panels.visual16x2.host import ask, exchange, order

EMPTY = 0xFFFF
PARAMETERS = 0x10
TEXTS = 0x1000
BINARY = {"settings": {"mode": "binary"}}


def message(number):
    return TEXTS + 24 + 32 * number


@pytest.mark.parametrize(
    ("panel", "identity"),
    [("visual16x2", [1, 16, 2]), ("visual16", [2, 16, 2]), ("qtp03", [3, 20, 4])],
)
def test_the_common_part_with_the_heap_locked(start, panel, identity):
    master = start(panel, baud=115200)
    rig = master.rig
    if panel == "qtp03":
        rig.send(b"HELLO")
    Operator(rig).close(16)
    Operator(rig).close(9)
    standing = [] if panel == "qtp03" else [16, 9]
    outputs = [1, 1, 1] if standing else [0, 0, 1]

    rig.run(500)  # for the store, whose writes allocate
    rig.lock_heap(True)
    assert master.read_discrete_inputs(0, 16) == [0] * 8 + [1] + [0] * 6 + [1]
    assert master.read_discrete_inputs(7, 3) == [0, 1, 0]
    assert master.read_discrete_inputs(0x100, 3) == outputs
    status = master.read_input_registers(0, 16)
    assert status[:2] == [len(standing), 0]
    assert status[3:] == [0x8100, 7 if standing else 4, 4, 0, 0, 0, 0, 0, 0, 1, *identity]
    assert master.read_input_registers(0x100, 125) == (standing + [EMPTY] * 125)[:125]
    assert master.read_input_registers(0x2FF) == [EMPTY]
    shown = "".join(rig.state()["lines"]).ljust(80)
    assert shown.strip()
    assert text_of(master.read_input_registers(0x80, 40)) == shown
    assert text_of(master.read_input_registers(0x80 + 20, 20)) == shown[40:]
    assert master.identify().information[1] == panel.encode()
    assert master.exchange(framed("04 0000 0001")[:-1] + b"?", 10) == b""
    assert master.exchange(framed("11")) == framed("91 01")

    alive = master.read_input_registers(2)[0]
    rig.run(500)
    assert master.read_input_registers(2)[0] - alive in range(8, 12)
    assert (rig.state()["healthy"], rig.state()["restarts"]) == (True, 0)


def test_a_terminal_has_no_alarms_or_texts(start_virtual):
    master = start_virtual("qtp03", access="configure")
    for pdu in ("01 0001 0001", "05 0001 FF00", "03 1000 0001", "06 0010 0000"):
        with pytest.raises(Refused, match="exception 2"):
            master.ask(pdu)


@pytest.mark.parametrize(("part", "bit"), [("keys", 1), ("lcd", 2), ("eeprom", 3)])
def test_fault_bits(start_virtual, part, bit):
    master = start_virtual()
    master.rig.plug(part, False)
    master.write_coil(1, 1)
    master.rig.run(500)
    assert master.read_input_registers(1) == [1 << bit]
    assert master.read_discrete_inputs(0x102) == [0]


def test_frames_that_the_panels_protocol_rejects_are_counted(start_virtual):
    master = start_virtual()
    assert exchange(master.rig, b"%D0000\r") is None
    assert master.read_input_registers(8) == [1]


@pytest.mark.parametrize("panel", ["visual16x2", "visual16"])
def test_an_alarm_that_was_answered_for_is_safe(start_virtual, panel):
    master = start_virtual(panel)
    rig = master.rig
    master.write_coils(4, [1, 1, 1])
    master.write_coil(2, 1)
    master.write_coil(5, 0)
    rig.power(False)
    rig.power(True)
    rig.run(60)
    assert master.read_input_registers(0x100, 4) == [4, 6, 2, EMPTY]  # asked during the boot


def test_a_reset_leaves_an_alarm_whose_input_stands(start_virtual):
    master = start_virtual()
    Operator(master.rig).close(1, 2)
    Operator(master.rig).open(2)
    master.write_coils(1, [0] * 16)
    assert master.read_coils(0, 4) == [0, 1, 0, 0]


def test_all_512_alarms(start):
    master = start(baud=115200, rig=BINARY)
    master.rig.send(framed("0F 0000 0200 40" + "FF" * 64), "rs485")
    assert master.exchange(b"", 2000) == framed("0F 0000 0200")
    master.rig.run(3000)  # for the event log
    with allocating_nothing(master.rig):
        assert master.read_input_registers(0) == [512]
        assert master.read_input_registers(0x300 - 125, 125) == list(range(512 - 125, 512))
        assert master.read_discrete_inputs(0x200, 512) == [1] * 512


def test_parameters(start):
    master = start(access="configure")
    rig = master.rig
    assert master.read_holding_registers(PARAMETERS, 19) == [0] * 19
    order(rig, "s" + "01".ljust(16, "0") + "OSS")
    with allocating_nothing(rig):
        assert master.read_holding_registers(PARAMETERS, 5) == [0, 1, 0, 0, 1]
    for offset, values in ((0, [3]), (1, [0, 2]), (3, [1, 4]), (18, [0x100])):
        with pytest.raises(Refused, match="exception 3"):
            master.write_registers(PARAMETERS + offset, values)

    master.write_register(PARAMETERS + 18, 2)
    assert Operator(rig).power_cycle().relay()
    assert master.read_holding_registers(PARAMETERS, 19) == [0, 1, 0, 0, 1] + [0] * 13 + [2]
    assert ask(rig, "A01") == "016"
    master.write_register(PARAMETERS, 2)
    assert master.read_input_registers(0) == [0]


def test_a_visual16_has_no_binary_mode(start_virtual):
    with pytest.raises(Refused, match="exception 3"):
        start_virtual("visual16", access="configure").write_register(PARAMETERS, 2)


def test_texts(start):
    master = start(access="configure")
    rig = master.rig
    order(rig, "T0072(OIL PRESSURE)")
    with allocating_nothing(rig):
        both = text_of(master.read_holding_registers(message(7), 16))
        assert both.split("  ")[0] == "ALLARME 007"
        assert text_of(master.read_holding_registers(message(7) + 8, 8)) == "OIL PRESSURE    "
    master.write_registers(message(7) + 6, words("\0\nP1AIR "))
    rig.power(False)
    operator = Operator(rig).start()
    operator.close(7)
    operator.tap("PLUS")
    assert operator.lines() == ["ALLARME 007   P1", "AIR PRESSURE"]


def test_more_texts_than_fit_in_ram(start_virtual):
    master = start_virtual(access="configure", baud=115200, rig=BINARY)
    starts = [message(512) - 120 * page for page in range(13, 0, -1)]
    pages = {at: "".join(f"LINE {at + 8 * line:<11}" for line in range(15)) for at in starts}
    for at, text in pages.items():
        master.write_registers(at, words(text))
    for _ in range(2):
        for at, text in pages.items():
            assert text_of(master.read_holding_registers(at + 3, 117)) == text[6:]
        master.rig.power(False)
        master.rig.power(True)
        master.rig.run(400)
    with pytest.raises(Refused, match="exception 2"):
        master.read_holding_registers(message(512))


def test_messages_that_the_panel_lacks(start_virtual):
    master = start_virtual("visual16")
    assert text_of(master.read_holding_registers(message(16), 4)) == "ALLARME "
    with pytest.raises(Refused, match="exception 2"):
        master.read_holding_registers(message(17) - 1, 2)


def test_what_cannot_be_stored_gets_exception_4(start_virtual):
    master = start_virtual(access="configure")
    master.rig.plug("eeprom", False)
    for address in (TEXTS, PARAMETERS + 1):
        with pytest.raises(Refused, match="exception 4"):
            master.write_register(address, 1)
    master.write_coil(3, 1)
    assert master.rig.state()["relay"]
