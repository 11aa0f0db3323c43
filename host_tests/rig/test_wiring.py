"""Pins, contacts, the display and the serial lines, as a program and a test each see them."""

import pytest


def test_an_open_contact_leaves_its_pin_to_the_pull(boot):
    rig = boot("Pin(6, Pin.IN, Pin.PULL_UP); Pin(7, Pin.OUT, value=0); Pin(8, Pin.IN)()")
    assert [rig.pin(number) for number in (6, 7, 8)] == [1, 0, None]
    assert ["pin 8" in breach for breach in rig.violations()] == [True]
    rig.set_input(1, True)
    assert rig.pin(6) == 0


def test_an_active_low_relay_clicks_unless_its_level_is_set_first(boot):
    wiring = {"relay": {"pin": 22, "active": "low"}}
    assert boot("Pin(22, Pin.OUT, value=1)", wiring=wiring).trace() == []
    assert len(boot("Pin(22, Pin.OUT).value(1)", wiring=wiring).trace()) == 2


def test_an_interrupt_comes_in_the_middle_of_a_transfer(load, reports):
    rig = load("""
        stamps = [0, 0]
        def stamp(pin):
            stamps[pin()] = time.ticks_us()
        Pin(6, Pin.IN, Pin.PULL_UP).irq(stamp, hard=True)
        i2c.readfrom_into(0x50, bytearray(9))
        report(stamps, time.ticks_us())
    """)
    rig.set_input(1, True, after_ms=0.123)
    rig.set_input(1, False, after_ms=0.456)
    rig.power(True)
    assert reports() == ["[123, 456] 900"]


def test_esp32_has_no_hard_interrupts(boot):
    with pytest.raises(TypeError):
        boot("Pin(4).irq(print, hard=True)", board="esp32")


@pytest.mark.parametrize(("board", "nak"), [("pico", "5"), ("esp32", "19")])
def test_an_unplugged_part_does_not_acknowledge(load, reports, board, nak):
    rig = load("report(errno(lambda: i2c.writeto(0x27, b'x')))", board)
    rig.plug("lcd", False)
    rig.power(True)
    assert reports() == [nak]


def test_a_held_bus_times_out_until_it_is_clocked_free(load, reports):
    rig = load("""
        report(errno(lambda: i2c.writeto(0x20, b"x")))
        scl = Pin(3, Pin.OPEN_DRAIN, value=1)
        for level in (0, 1) * 9:
            scl(level)
        i2c = I2C(1, sda=Pin(2), scl=scl, freq=100_000, timeout=1000)
        report(errno(lambda: i2c.writeto(0x20, b"x")), errno(lambda: i2c.writeto(0x20, bytes(20))))
    """)
    rig.hold_sda()
    rig.power(True)
    assert reports() == ["110", "None 110"]


def test_keys_on_an_expander(load, reports):
    rig = load("port = bytearray(1); i2c.readfrom_into(0x20, port); report(port[0])")
    rig.set_key("RESET", True)
    rig.set_key("MUTE", True)
    rig.power(True)
    assert reports() == [str(0b1011_1110)]


def test_inputs_on_shift_registers(load, reports):
    chain = {"driver": "74hc165", "load": 6, "clock": 7, "data": 8, "count": 16, "active": "low"}
    program = """
        load, clock, data = Pin(6, Pin.OUT, value=0), Pin(7, Pin.OUT, value=0), Pin(8, Pin.IN)
        load(1)
        for number in range(1, 17):
            if not data():
                report(number)
            clock(1)
            clock(0)
    """
    rig = load(program, wiring={"inputs": chain})
    for number in (1, 9, 16):
        rig.set_input(number, True)
    rig.power(True)
    assert reports() == ["1", "9", "16"]


LCD_ON_PINS = {"lcd": {"driver": "gpio", "rs": 23, "e": 24, "data": [25, 26, 28, 29]}}
PUT_ON_PINS = """
        pins = [Pin(number, Pin.OUT) for number in (23, 25, 26, 28, 29, 24)]
        def put(rs, nibble):
            for bit, pin in enumerate(pins):
                pin((0x20 | nibble << 1 | rs) >> bit & 1)
            pins[-1](0)
"""
PUT_ON_BUS = """
        i2c.writeto(0x27, bytes([8]))
        def put(rs, nibble):
            i2c.writeto(0x27, bytes([nibble << 4 | 8 | rs | e for e in (0, 4, 0)]))
"""


@pytest.mark.parametrize(("put", "wiring"), [(PUT_ON_PINS, LCD_ON_PINS), (PUT_ON_BUS, {})])
def test_the_display_shows_text_and_forgets_it_when_unplugged(boot, put, wiring):
    draw = """
        time.sleep_ms(40)
        for rs, nibbles in ((0, (3, 3, 3, 2, 2, 8, 0, 14)), (1, (4, 8, 6, 9))):
            for nibble in nibbles:
                put(rs, nibble)
                time.sleep_ms(5)
    """
    rig = boot(put + draw, wiring=wiring)
    state = rig.state()
    assert state["lines"] == ["Hi".ljust(16), " " * 16]
    assert state["cursor"] == {"row": 0, "column": 2, "style": "underline"}
    assert state["backlight"]
    assert rig.violations() == []
    rig.plug("lcd", False)
    rig.plug("lcd", True)
    assert rig.state()["lines"] == [" " * 16] * 2


def test_bytes_take_their_time_and_overflow_is_lost(boot):
    program = """
        uart = UART(0, 9600, parity=0, stop=2, tx=Pin(0), rx=Pin(1), rxbuf=32)
        async def echo():
            await pause(60)
            buffer = bytearray(64)
            uart.write(buffer, uart.readinto(buffer))
        return echo
    """
    rig = boot(program)
    assert rig.line("serial") == {"baud": 9600, "parity": "even", "stop": 2}
    rig.send(bytes(range(40)))
    rig.run(64)
    assert rig.trace()[:2] == [[1250, "serial.rx", 0], [2500, "serial.rx", 1]]  # 12 bits each
    assert rig.receive() == bytes(range(2))
    rig.run(50)
    assert rig.receive() == bytes(range(2, 32))


def test_a_write_can_be_short(boot, reports):
    boot("""
        uart = UART(0, 9600, tx=Pin(0), rx=Pin(1), txbuf=32)
        report(uart.write(bytes(100)), uart.write(b"x"), uart.txdone())
    """)
    assert reports() == ["64 None False"]


def test_dropping_the_enable_early_loses_the_byte(boot):
    rig = boot("""
        uart = UART(1, 10_000, tx=Pin(4), rx=Pin(5))
        enable = Pin(27, Pin.OUT, value=1)
        uart.write(b"ab")
        time.sleep_us(1999)
        enable(0)
    """)
    rig.run(5)
    assert rig.receive("rs485") == b"a"
    assert "not enabled" in rig.violations()[0]
