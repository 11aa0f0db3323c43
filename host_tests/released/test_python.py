"""The public names of `tocsin_host`, used as the docs show them."""

from datetime import datetime

import pytest

from released.outside import PANELS, on_cpython
from tocsin_host.clients import pw20i, qtp03, tly, visual16, visual16x2
from tocsin_host.clients.modbus import connect
from tocsin_host.clients.port import open_port
from tocsin_host.clients.wire import NoAnswerError
from tocsin_host.dialects import dialect_of
from tocsin_host.errors import UserError

BLOCKS = """contacts outputs standing alarms actions shelved status log windows display list events
    clock parameters handling options texts"""


def test_the_commands_of_a_visual16x2():
    x2 = visual16x2
    assert (x2.bcc(b"%D"), x2.framed("%D")) == (b"0269", b"%D0269\r")
    assert x2.addressed(x2.raise_alarm(123), 1) == b"%001W12308A3\r"
    assert (x2.reply_body(b"&WOK0417\r"), x2.reply_body(b"&WOK0418\r")) == (b"WOK", None)
    for frame, text in (
        (x2.store_fixed_text(1, "IDLE"), "%t1IDLE            "),
        (x2.store_text(7, 2, b"PUMP"), "%T0072PUMP            "),
        (x2.configure(), "%s0000000000000000OPS"),
        (x2.configure(types="2" * 16, mode="B", view="S", memory="N"), "%s2222222222222222BSN"),
        (x2.show(2, "HI"), "%S2HI              "),
        (x2.resume(), "%N"),
        (x2.reset(7), "%Q007"),
        (x2.reset(), "%QT"),
        (x2.read_inputs(), "%D"),
        (x2.read_alarm(2), "%A02"),
    ):
        assert frame == x2.framed(text)


def test_the_commands_of_a_visual16():
    for command, text in (
        (visual16.store_fixed_text(1, "IDLE"), "$T001(IDLE            )"),
        (visual16.store_text(3, 1, "PUMP"), "$T031(PUMP            )"),
        (visual16.set_types("2" * 16), "$C(2222222222222222)"),
        (visual16.set_mode("B"), "$I(B)"),
        (visual16.set_memory("N"), "$M(N)"),
        (visual16.set_view("S"), "$E(S)"),
        (visual16.show(2, "HI"), "$S2(HI              )"),
        (visual16.resume(), "$N"),
        (visual16.raise_alarm(7), "$W(07)"),
        (visual16.reset(7), "$R(07)"),
        (visual16.reset(), "$R(T)"),
        (visual16.read_inputs(), "$D"),
        (visual16.read_alarms(), "$A"),
    ):
        assert command == text.encode() + b"\r"
    with pytest.raises(UserError):
        visual16.show(1, "5 $")


def test_the_commands_of_a_qtp03():
    assert (qtp03.draw("é"), qtp03.erase_page(), qtp03.beep()) == (b"\xe9", b"\x0c", b"\x07")
    rows = bytes(range(8))
    for command, after_esc in (
        (qtp03.erase_to_end(), b"K"),
        (qtp03.erase_to_end("page"), b"k"),
        (qtp03.go_to(1, 2), b'Y!"'),
        (qtp03.set_cursor("hidden"), b"P"),
        (qtp03.set_display_mode(True), b"A\xff"),
        (qtp03.define_glyph(1, rows), b"B\x01" + rows),
        (qtp03.define_glyph(1, rows, stored=True), b"!B\x01" + rows),
        (qtp03.dim(2), b"l\x02"),
        (qtp03.set_buzzer("intermittent"), b"2\xff\x55"),
        (qtp03.show_messages(5, 2), b"!D\x05\x02"),
        (qtp03.scroll(5, 32), b"!S\x05\x20"),
        (qtp03.set_keyclick(False), b"6"),
        (qtp03.set_keyclick(True, stored=True), b"!5"),
        (qtp03.write_lines(5), b"\xa6\x05"),
        (qtp03.store_message(5, "HI"), b"!C\x05" + b"HI".ljust(20)),
        (qtp03.store_presence(9), b"!N\x09"),
        (qtp03.store_key_code(2, 65), b"7\x02A"),
        (qtp03.store_role(1, 2), b"\xb3\x01\x02"),
        (qtp03.store_presentation(7, 10, 2, row=1, column=0), bytes([150, 7, 10, 2, 0, 1, 0])),
        (qtp03.store_scrolling_presentation(7, 10, 40), bytes([150, 7, 10, 40, 255, 0, 0])),
        (qtp03.remove_presentation(7), bytes([150, 7, 255, 0, 0, 0, 0])),
    ):
        assert command == b"\x1b" + after_esc


def test_the_commands_of_a_pw20i():
    commands = pw20i.command("ENU", "kg"), pw20i.query("LIV", 1), pw20i.select(3)
    assert commands == (b'ENU"kg";', b"LIV?1;", b"S03;")


@on_cpython
def test_the_client_of_a_visual16x2(make_bench):
    bench = make_bench(settings={"serial.address": 12}).start()
    with open_port(bench.own_url, 9600, parity="none", stop=1, timeout_s=1.0) as port:
        panel = visual16x2.Client(port, address=12)
        assert panel.ask(visual16x2.store_text(7, 1, "PUMP TRIPPED")) == "TOK"
        panel.ask(visual16x2.raise_alarm(7))
        bench.rig.set_input(2, True)
        bench.until(panel.alarms, [7, 2])
        assert panel.inputs() == [False, True] + [False] * 14
        with pytest.raises(NoAnswerError) as failure:
            visual16x2.Client(port, address=13, attempts=1).inputs()
    assert isinstance(failure.value, UserError)


@on_cpython
def test_the_client_of_a_visual16(make_bench):
    bench = make_bench("visual16").start()
    visual16.Client(bench.port()).send(visual16.raise_alarm(3))
    panel = visual16.Client(bench.port(), attempts=2, paced=False)
    bench.rig.set_input(2, True)
    bench.until(panel.alarms, [3, 2])
    assert panel.inputs() == [False, True] + [False] * 14


@on_cpython
def test_the_client_of_a_qtp03(make_bench):
    bench = make_bench("qtp03").start()
    terminal = qtp03.Client(bench.port(), attempts=2)
    terminal.store(qtp03.store_message(0, "READY"))
    terminal.send(qtp03.erase_page(), qtp03.go_to(1, 0), qtp03.show_messages(0))
    bench.until(lambda: bench.rig.state()["lines"][1], "READY".ljust(20))
    assert terminal.message(0) == b"READY".ljust(20)
    assert (terminal.version(), terminal.last_message(), terminal.presence()) == ("2.0", 96, 255)
    assert (terminal.lines(), terminal.ready()) == (7, True)
    bench.pulse(2)
    assert terminal.keys() == b"2"


@on_cpython
def test_the_client_of_a_tly(make_bench):
    bench = make_bench("tly", settings={"rs485.address": 12}).start()
    controller = tly.Client(bench.port(), address=12, attempts=2)
    controller.set("SP1", 2.5)
    controller.write(0x2802, -15)
    controller.command("save")
    bench.rig.set_signal("pr1", 12)
    bench.until(controller.alarms, ["HI"])
    assert controller.temperatures() == (12.0, -5.0)
    assert [controller.get(name) for name in ("SP1", "dint", "Func")] == ["2.5", "6.00", "CooL"]
    assert controller.read(0x2800, 5) == [1, 25, -15, -500, 1000]
    assert controller.identify() == ("TLY35", "TLY35 TOCSIN")


@on_cpython
def test_the_client_of_a_pw20i(make_bench):
    bench = make_bench("pw20i", settings={"rs485.address": 3}).start()
    cell = pw20i.Client(bench.port(), address=3, attempts=2)
    with pytest.raises(pw20i.RefusedError):
        cell.set("NOV", 3000)
    cell.unlock()
    cell.set("NOV", 3000)
    bench.rig.set_signal("load", 0.5)
    bench.until(lambda: cell.measure().value, 1500)
    reading = cell.measure()
    assert (reading.address, reading.status, reading.flags) == (3, 8, ["standstill"])
    bench.rig.run(1000)
    cell.tare()
    cell.save()
    cell.stop()
    assert [it.value for it in cell.readings(3)] == [0, 0, 0]
    assert (cell.get("ASF"), cell.numbers("TAV")) == ("05", [1500])
    assert (cell.errors(), cell.format().code) == ([], 9)


@on_cpython
def test_the_modbus_client(make_bench):
    bench = make_bench().start()
    with connect(bench.modbus_url, address=1) as panel:
        assert all(len(panel.read(block, 0, 1)) == 1 for block in BLOCKS.split())
        assert (panel.panel(), panel.clock()) == ("visual16x2", None)
        panel.set_clock(datetime(2031, 5, 4, 17, 30))
        assert panel.clock().replace(second=0, microsecond=0) == datetime(2031, 5, 4, 17, 30)
        panel.write("alarms", 7, [1])
        assert panel.read("list", 0, 2) == [7, 0xFFFF]

        def newest():
            log = panel.log_state()
            event = list(panel.events(log.oldest, log.newest))[-1]
            return event.sequence - log.newest, event.kind, event.number, event.boot - log.boot

        bench.until(newest, (0, 1, 7, 0))
    with connect(make_bench("tly").start().modbus_url) as panel:
        assert len(panel.read("signals", 0, 4)) == 4


def test_a_port_that_cannot_be_opened_is_a_user_error(tmp_path):
    with pytest.raises(UserError):
        open_port(str(tmp_path / "no-port"), 9600)


def test_the_example_of_decoding_traffic():
    [frame] = dialect_of("visual16x2").decoder(address=1).feed(b"%D0268\r", from_host=True)
    assert (frame.data, frame.from_host) == (b"%D0268\r", True)
    assert frame.problem == "BCC is 0269, got 0268"


@pytest.mark.parametrize("name", [*PANELS, "modbus"])
def test_each_dialect_decodes_what_it_encodes(name):
    dialect = dialect_of(name)
    assert dialect.line.keys() >= {"baud", "parity", "stop", "address"}
    assert dialect.binary == (name in ("tly", "modbus"))
    address = dialect.line["address"]
    command, _ = dialect.examples[0]
    data = dialect.encode(command, address)
    decoder = dialect.decoder(address)
    [frame] = decoder.feed(data, True) + decoder.pause() + decoder.finish()
    assert (frame.data, frame.problem, frame.answered) == (data, "", True)
    assert frame.meaning
    assert (frame.doubt, frame.refusal, frame.unasked) == ("", False, False)
