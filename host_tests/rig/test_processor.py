"""Time, tasks, resets and the heap lock of the virtual processor."""

import asyncio
import sys
import time

import pytest

TICKER = """
    async def tick(name, ms):
        while True:
            report(name, time.ticks_us())
            await pause(ms)
    async def main():
        asyncio.create_task(tick("b", 2))
        await tick("a", 0)
    return main
"""


def test_tasks_take_turns_and_each_turn_costs_a_pass(boot, reports):
    rig = boot(TICKER, ms=2.9)
    assert reports() == ["a 400", "b 800", "a 1200", "a 1600", "a 2000", "b 2400", "a 2800"]
    assert rig.now_us() == 2900


def test_a_long_pass_strides_through_days(boot, reports):
    rig = boot(TICKER)
    rig.set_pass_us(86_400_000_000)
    rig.run(30 * 86_400_000)
    assert len(reports()) == 30


def test_the_process_keeps_its_real_modules(boot):
    boot("")
    assert (sys.modules["time"], sys.modules["asyncio"]) == (time, asyncio)
    assert "machine" not in sys.modules


def test_two_rigs_keep_their_own_time(boot, reports):
    first, second = boot(TICKER), boot(TICKER, start_us=5000)
    second.run(0.4)
    first.run(0.4)
    assert reports() == ["a 5400", "a 400"]


def test_ticks_wrap_at_30_bits_and_restart_with_the_power(boot, reports):
    program = """
        before = time.ticks_ms()
        time.sleep_ms(3)
        report(time.ticks_ms(), time.ticks_us(), time.ticks_diff(time.ticks_ms(), before))
    """
    rig = boot(program, start_us=((1 << 30) - 1) * 1000)
    rig.power(False)
    rig.power(True)
    assert reports() == ["2 2000 3"] * 2


def test_a_spin_on_the_clock_ends(boot):
    assert boot("while time.ticks_ms() < 3: pass").now_us() == 3000


def test_an_exception_in_a_task_reaches_the_test(boot):
    rig = boot("""
        async def fail():
            1 // 0
        return fail
    """)
    with pytest.raises(ZeroDivisionError):
        rig.run(1)


def test_the_watchdog_ends_a_hang_and_the_scratch_word_lasts_until_a_cut(boot, reports):
    rig = boot("""
        report(machine.reset_cause() == machine.WDT_RESET, machine.mem32[4])
        machine.mem32[4] += 1
        Pin(22, Pin.OUT, value=1)
        dog = WDT(timeout=100)
        async def feed_then_hang():
            await pause(90)
            dog.feed()
            while True:
                time.sleep_ms(1000)
        return feed_then_hang
    """)
    rig.run(250)
    assert rig.trace()[:2] == [[0, "relay", True], [190_400, "relay", False]]
    assert rig.state()["restarts"] == 1
    rig.power(False)
    rig.power(True)
    assert reports() == ["False 0", "True 1", "False 0"]


@pytest.mark.parametrize(("board", "as_watchdog"), [("pico", True), ("esp32", False)])
def test_the_cause_after_a_reset(boot, reports, board, as_watchdog):
    program = """
        if machine.reset_cause() == machine.PWRON_RESET:
            machine.reset()
        report(machine.reset_cause() == machine.WDT_RESET)
    """
    boot(program, ms=50, board=board)
    assert reports() == [str(as_watchdog)]


def test_a_finally_cannot_act_after_the_power_has_gone(boot):
    rig = boot("""
        relay = Pin(22, Pin.OUT, value=0)
        async def task():
            try:
                await pause(100)
            finally:
                relay(1)
        return task
    """)
    rig.run(1)
    rig.power(False)
    assert not rig.state()["relay"]


def test_the_heap_lock_stops_the_firmware_but_not_the_stand_ins(boot, runtime):
    rig = boot("""
        uart = UART(0, 9600, tx=Pin(0), rx=Pin(1))
        relay = Pin(22, Pin.OUT)
        Pin(6, Pin.IN, Pin.PULL_UP).irq(lambda pin: relay(not pin()), hard=True)
        buffer = bytearray(1)
        async def task():
            while True:
                await pause(1)
                if uart.any() and uart.readinto(buffer, 1):
                    uart.write(buffer, 0, 1)
                    i2c.writeto_mem(0x50, 0, buffer, addrsize=16)
                    try:
                        i2c.readfrom_mem_into(0x50, 0, buffer, addrsize=16)
                    except OSError:
                        time.sleep_us(5)
                if buffer[0] == 0x21:
                    bytearray(100)
        return task
    """)
    rig.lock_heap(True)
    rig.send(b"a")
    rig.set_input(1, True, after_ms=2.5)
    rig.run(10)
    assert (rig.receive(), rig.eeprom()[0], rig.state()["relay"]) == (b"a", ord("a"), True)
    rig.send(b"!")
    if runtime == "micropython":
        with pytest.raises(MemoryError):
            rig.run(10)
