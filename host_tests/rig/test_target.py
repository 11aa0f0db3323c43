"""The model of `machine.I2CTarget`. The expected events are read from the rp2 port's source."""

import pytest

OPEN = """
    def open_target(number=0, address=0x40, sda=0, scl=1):
        return machine.I2CTarget(number, address, sda=Pin(sda), scl=Pin(scl))
"""

# Answers each request with its number. The handler may not allocate, so a task reports for it.
LOGGER = (
    OPEN
    + """
    NAMES = {1: "read", 2: "write", 4: "give", 8: "take", 16: "end-read", 32: "end-write"}
    log, used, given, fifo = bytearray(99), [0], bytearray(1), bytearray(16)
    def handler(target):
        log[used[0]] = event = target.irq().flags()
        used[0] += 1
        if event == target.IRQ_READ_REQ:
            given[0] += 1
            target.write(given)
        if event == target.IRQ_WRITE_REQ:
            target.readinto(fifo)
    async def tell():
        while True:
            await pause(10)
            report(*[NAMES[event] for event in log[: used[0]]])
    open_target().irq(handler, 63, hard=True)
    return tell
"""
)


@pytest.mark.parametrize(
    ("transfers", "restart", "latency_us", "results", "events"),
    [
        ([b"ab"], False, 1, [True], "write take take end-write"),
        ([b""], False, 1, [True], "write end-write"),
        ([b"abc"], False, 400, [True], "write take end-write"),
        # The closing NAK is one more request, and its answer never reaches the bus.
        ([2], False, 1, [b"\1\2"], "read give give give end-read"),
        ([1, 1], False, 1, [b"\1", b"\3"], "read give give end-read read give give end-read"),
        ([b"a", 1], True, 1, [True, b"\1"], "write take end-write read give give end-read"),
        # Served after the next START, that NAK passes for a read.
        (
            [1, b"a"],
            False,
            50,
            [b"\1", True],
            "read give end-read read give end-read write take end-write",
        ),
    ],
)
def test_events(boot, reports, transfers, restart, latency_us, results, events):
    rig = boot(LOGGER)
    rig.set_i2c_timing(100_000, latency_us)
    assert rig.i2c_transfers([[0x40, what] for what in transfers], restart) == results
    rig.run(11)
    assert reports() == [events]
    assert not rig.violations()


def test_another_address_gets_a_nak_and_causes_no_event(boot, reports):
    rig = boot(LOGGER)
    assert (rig.i2c_write(0x41, b"a"), rig.i2c_read(0x41, 1)) == (False, None)
    rig.run(11)
    assert reports() == [""]


def test_without_a_handler_writes_vanish_at_the_bit_rate_and_reads_are_zero(boot):
    rig = boot(OPEN + "    open_target()")
    rig.set_i2c_timing(10_000)
    assert rig.i2c_write(0x40, bytes(39))
    assert rig.now_us() == (40 * 9 + 2) * 100
    assert rig.i2c_read(0x40, 2) == b"\0\0"


def test_nothing_answers_after_deinit_or_without_power(boot):
    assert not boot(OPEN + "    open_target().deinit()").i2c_write(0x40, b"")
    rig = boot(OPEN + "    open_target()")
    rig.power(False)
    assert not rig.i2c_write(0x40, b"")


@pytest.mark.parametrize("what", [1, bytes(17)])
def test_a_request_that_is_not_served_holds_the_clock(boot, what):
    rig = boot(OPEN + "    open_target().irq(lambda target: None, 12, hard=True)")
    rig.set_i2c_timing(10_000)
    assert rig.i2c_write(0x40, b"")
    with pytest.raises(OSError, match="holds SCL"):
        rig.i2c_transfers([[0x40, what]])


def test_a_hard_handler_cannot_allocate(boot, runtime):
    if runtime == "cpython":
        pytest.skip("CPython has no heap lock")
    rig = boot(OPEN + "    open_target().irq(lambda it: it.readinto(bytearray(1)), 8, hard=True)")
    with pytest.raises(MemoryError):
        rig.i2c_write(0x40, b"a")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("open_target(number=2)", "doesn't exist"),
        ("open_target(scl=3)", "bad SCL pin"),
        ("open_target(sda=1)", "bad SDA pin"),
        ("open_target().irq(print, 4)", "hard IRQ required"),
    ],
)
def test_what_micropython_refuses(boot, call, message):
    with pytest.raises(ValueError, match=message):
        boot(f"{OPEN}    {call}")


@pytest.mark.parametrize(
    ("calls", "breach"),
    [
        ("open_target(sda=4, scl=5)", "other pins"),
        ("open_target(1, sda=2, scl=3)", "board's own bus"),
        ("open_target(address=0x78)", "reserved address"),
        ("open_target(); open_target()", "while it was open"),
        ("UART(0, tx=Pin(0), rx=Pin(1)); open_target()", "the UART had its pins"),
        ("open_target(); UART(0, tx=Pin(0), rx=Pin(1))", "the I2C target had its pins"),
        ("old = open_target(); old.deinit(); old.write(b'a')", "after deinit"),
        ("old = open_target(); old.deinit(); open_target(); old.deinit()", "its successor"),
    ],
)
def test_misuse_is_a_violation(boot, calls, breach):
    assert breach in boot(f"{OPEN}    {calls}").violations()[0]


def test_an_esp32_and_an_old_micropython_lack_it(boot, reports):
    for options in ({}, {"board": "esp32"}, {"i2c_target": False}):
        boot("report(hasattr(machine, 'I2CTarget'))", **options)
    assert reports() == ["True", "False", "False"]


def test_the_state_has_the_levels_of_the_input_pins(boot):
    rig = boot("Pin(6, Pin.OPEN_DRAIN, value=0); Pin(7, Pin.IN, Pin.PULL_UP)")
    assert rig.state()["levels"] == [0, 1] + [None] * 14
    assert boot("", board="esp32").state()["levels"] == [None] * 16
