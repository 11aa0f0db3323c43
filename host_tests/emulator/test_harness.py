"""The emulated Pico itself, shown with small programs that owe nothing to the firmware."""

import hashlib
import http.server
import json
import threading
from itertools import pairwise
from textwrap import dedent

import pytest

from tocsin_host.config import make_config
from tocsin_host.emulator import image

PRELUDE = """
import machine, time
from machine import I2C, UART, WDT, Pin
uart = UART(0, 115200, tx=Pin(0), rx=Pin(1))
i2c = I2C(1, sda=Pin(2), scl=Pin(3), freq=100_000, timeout=4000)
def report(*values):
    uart.write(" ".join(str(value) for value in values) + ";")
def errno(action):
    try:
        action()
    except OSError as error:
        return error.errno
"""
BOOT_MS = 90


@pytest.fixture
def boot(uf2, tmp_path):
    from tocsin_host.emulator import EmulatedRig

    def boot(program, ms=BOOT_MS, flash_cache=False, **options):
        (tmp_path / "config.json").write_text(json.dumps(make_config("pico")))
        (tmp_path / "main.py").write_text(PRELUDE + dedent(program))
        rig = EmulatedRig(tmp_path, flash_cache=flash_cache, **options)
        rig.start_trace()
        rig.power(True)
        rig.run(ms)
        return rig

    return boot


def times(trace, what):
    return [time for time, name, _ in trace if name == what]


def test_the_flash_cache_slows_only_code_that_does_not_fit_into_it(boot):
    program = """
        def timed(work):
            began = time.ticks_us()
            work()
            return time.ticks_diff(time.ticks_us(), began)
        def loop():
            for _ in range(2000):
                pass
        report(timed(loop), timed(lambda: exec("x = [str(n / 3) for n in range(3)]")))
    """
    (loop, compiling), (cached_loop, cached_compiling) = (
        map(int, boot(program, 150, flash_cache=it).receive().rstrip(b";").split())
        for it in (False, True)
    )
    assert loop <= cached_loop < 1.1 * loop
    assert cached_compiling > 1.25 * compiling


def test_the_depth_of_the_stack_is_measured(boot):
    rig = boot("""
        def descend(levels):
            return levels and descend(levels - 1)
        while True:
            if uart.any():
                descend(uart.read(1)[0])
    """)
    depths = []
    for levels in (10, 20, 10):
        rig.take_stack_depth()
        rig.send(bytes([levels]))
        rig.run(3)
        depths.append(rig.take_stack_depth())
    assert depths[1] - 1000 > max(depths[0], depths[2]) > 1000


def test_uart_echoes_at_the_line_rate(boot):
    rig = boot("""
        uart.init(19200, parity=0)
        while True:
            if uart.any():
                uart.write(uart.read(1))
    """)
    assert rig.line("serial") == {"baud": 19200, "parity": "even", "stop": 1}
    assert rig.line("rs485") is None
    rig.send(b"abc")
    rig.run(3)
    assert rig.receive() == b"abc"
    trace = rig.trace()
    arrived = times(trace, "serial.rx")
    assert [time - BOOT_MS * 1000 for time in arrived] == [573, 1146, 1719]  # 11 bits each
    assert 0 < times(trace, "serial.tx")[0] - arrived[0] < 400
    assert rig.now_us() == (BOOT_MS + 3) * 1000


def test_uart_interrupts_carry_more_than_a_fifo_each_way(boot):
    rig = boot("""
        while not uart.any():
            pass
        time.sleep_ms(19)
        uart.write(uart.read(uart.any()))
    """)
    rig.send(bytes(range(200)))
    rig.run(40)
    assert rig.receive() == bytes(range(200))
    assert {b - a for a, b in pairwise(times(rig.trace(), "serial.tx"))} <= {86, 87}


def test_txdone_covers_the_stop_bit_and_the_enable_is_checked(boot):
    rig = boot("""
        port = UART(1, 38400, tx=Pin(4), rx=Pin(5))
        enable = Pin(27, Pin.OUT, value=1)
        port.write(b"heard")
        while not port.txdone():
            pass
        enable(0)
        port.write(b"lost")
    """)
    assert rig.receive("rs485") == b"heard"
    assert "not enabled" in rig.violations()[0]


def test_a_nak_is_eio_and_a_held_bus_times_out(boot):
    rig = boot("""
        report(errno(lambda: i2c.writeto(0x51, b"x")), errno(lambda: i2c.readfrom(0x51, 1)))
        while not uart.any():
            pass
        report(errno(lambda: i2c.readfrom(0x20, 1)))
        scl = Pin(3, Pin.OPEN_DRAIN)
        for level in (0, 1) * 9:
            scl(level)
        i2c = I2C(1, sda=Pin(2), scl=Pin(3), freq=100_000)
        report(i2c.readfrom(0x20, 1)[0])
    """)
    assert rig.receive() == b"5 5;"
    rig.hold_sda(9)
    rig.set_key("AUX", True)
    rig.send(b"g")
    rig.run(10)
    assert rig.receive() == b"110;253;"


def test_eeprom_write_takes_its_bus_time_and_its_cycle(boot):
    rig = boot("""
        data = bytes(range(17))
        start = time.ticks_us()
        i2c.writeto_mem(0x50, 0x1234, data, addrsize=16)
        took = time.ticks_diff(time.ticks_us(), start)
        busy = errno(lambda: i2c.readfrom(0x50, 1))
        time.sleep_ms(5)
        report(took, busy, i2c.readfrom_mem(0x50, 0x1234, 17, addrsize=16) == data)
    """)
    took, busy, same = rig.receive().split()
    assert 20 * 90 <= int(took) < 20 * 90 + 200
    assert (busy, same) == (b"5", b"True;")
    assert rig.take_eeprom_writes() == [[0x1234, bytes(range(17))]]
    assert rig.violations() == []


def test_a_power_cut_tears_the_write_and_the_chip_boots_again(boot):
    rig = boot("""
        report(machine.reset_cause())
        while not uart.any():
            pass
        i2c.writeto_mem(0x50, 0, bytes(16), addrsize=16)
    """)
    rig.cut_power_after(16 + 4, seed=1)
    rig.send(b"g")
    rig.run(10)
    assert not rig.state()["power"]
    assert rig.now_us() == (BOOT_MS + 10) * 1000
    assert rig.eeprom()[:16] not in (bytes(16), b"\xff" * 16)
    rig.power(True)
    rig.run(BOOT_MS)
    assert rig.receive() == b"1;1;"


def test_a_hard_interrupt_stamps_edges_during_a_transfer(boot):
    rig = boot("""
        stamps = [0, 0]
        def stamp(pin):
            stamps[pin()] = time.ticks_us()
        Pin(6, Pin.IN, Pin.PULL_UP).irq(stamp, hard=True)
        while not uart.any():
            pass
        i2c.readfrom(0x50, 40)
        report(stamps[1] - stamps[0])
    """)
    rig.send(b"g")
    rig.set_input(1, True, after_ms=1)
    rig.set_input(1, False, after_ms=1.3)
    rig.run(10)
    assert int(rig.receive()[:-1]) == pytest.approx(300, abs=5)


def test_the_watchdog_restarts_the_chip_and_keeps_its_scratch_word(boot):
    rig = boot(
        """
        SCRATCH0 = 0x4005800C
        report(machine.reset_cause(), machine.mem32[SCRATCH0])
        machine.mem32[SCRATCH0] += 1
        time.sleep_ms(2)
        if machine.mem32[SCRATCH0] == 1:
            Pin(22, Pin.OUT, value=1)
            WDT(timeout=20)
        elif machine.mem32[SCRATCH0] == 2:
            machine.reset()
        """,
        ms=3 * BOOT_MS + 20,
    )
    assert rig.receive() == b"1 0;3 1;3 2;"
    assert rig.state()["restarts"] == 2
    on, off = times(rig.trace(), "relay")
    assert off - on == pytest.approx(20_000, abs=200)


def test_ticks_can_start_before_their_wrap(boot):
    rig = boot("report(time.ticks_us())", start_us=(1 << 30) - 1_000_000)
    assert 0 < (1 << 30) - int(rig.receive()[:-1]) < 1_000_000


def test_the_console_shows_a_traceback_and_takes_typing(boot):
    rig = boot("1 / 0", ms=200, console=True)
    assert b"ZeroDivisionError" in rig.console()
    rig.type(b"with open('note', 'w') as file: file.write('%d' % (6 * 7) + ' and more' * 3)\r\r")
    rig.run(100)
    rig.power(False)
    assert rig.read_file("note") == b"42" + b" and more" * 3


def test_two_runs_are_the_same_to_the_microsecond(boot):
    first, second = (boot("report(i2c.readfrom(0x50, 4))").trace() for _ in range(2))
    assert first
    assert first == second


class TestImage:
    CONTENT = b"not really an image"

    @pytest.fixture
    def requests(self, monkeypatch, tmp_path):
        """Points the module at a server of the test's own, and lists what it is asked for."""
        asked = []

        class Handler(http.server.BaseHTTPRequestHandler):
            def do_GET(self):
                asked.append(self.path)
                self.send_response(200 if self.path == "/image" else 404)
                self.end_headers()
                self.wfile.write(TestImage.CONTENT)

        with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
            threading.Thread(target=server.serve_forever, args=(0.01,)).start()
            monkeypatch.setenv("no_proxy", "127.0.0.1")
            monkeypatch.delenv("TOCSIN_UF2", raising=False)
            monkeypatch.setattr(image, "URL", f"http://127.0.0.1:{server.server_port}/image")
            monkeypatch.setattr(image, "SHA256", hashlib.sha256(self.CONTENT).hexdigest())
            monkeypatch.setattr(image, "cached_image", lambda: tmp_path / "cache" / image.NAME)
            yield asked
            server.shutdown()

    def test_only_the_command_downloads_and_only_once(self, requests):
        with pytest.raises(image.ImageError, match=r"python -m tocsin_host\.emulator\.image"):
            image.find_image()
        assert requests == []
        image.main()
        image.main()
        assert requests == ["/image"]
        assert image.find_image().read_bytes() == self.CONTENT

    def test_a_wrong_checksum_is_not_kept(self, requests, monkeypatch):
        monkeypatch.setattr(image, "SHA256", "0" * 64)
        with pytest.raises(SystemExit, match="SHA-256"):
            image.main()
        assert not image.cached_image().exists()

    def test_a_failed_download_says_why(self, requests, monkeypatch):
        monkeypatch.setattr(image, "URL", image.URL + "-gone")
        with pytest.raises(SystemExit, match="404"):
            image.main()

    def test_the_environment_names_another_image(self, monkeypatch, tmp_path):
        monkeypatch.setenv("TOCSIN_UF2", str(tmp_path / "mine.uf2"))
        with pytest.raises(image.ImageError, match="TOCSIN_UF2"):
            image.find_image()
        (tmp_path / "mine.uf2").touch()
        assert image.find_image() == tmp_path / "mine.uf2"


def test_the_built_files_are_on_the_flash(make_emulated_rig):
    rig = make_emulated_rig(display="20x4")
    assert json.loads(rig.read_file("config.json"))["display"] == "20x4"
    assert rig.read_file("main.py")
