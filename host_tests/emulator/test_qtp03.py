"""The output of `tocsin build --panel qtp03` on the stock MicroPython image."""

from emulator.booting import boot
from panels.qtp03.host import (
    ACK,
    FF,
    OUTPUT,
    READ_LINES,
    READY,
    Terminal,
    esc,
    go_to,
    message,
    role,
    store,
)


def test_a_stream_an_output_and_a_key(make_emulated_rig):
    rig = make_emulated_rig(panel="qtp03", settings={"serial.baud": 115200})
    terminal = Terminal(rig)
    boot(rig)
    stream = [b"x" * 90 + store(count, f"MESSAGE {count}") + esc("!E", count) for count in range(8)]
    replies = terminal.send(*stream, FF, b"HELLO", go_to(3, 0), esc("!D", 7, 1), ms=250)
    assert replies == b"".join(message(f"MESSAGE {count}") for count in range(8))
    assert terminal.lines() == ["HELLO", "", "", "MESSAGE 7"]

    assert terminal.send(role(3, OUTPUT), esc(166, 0), READ_LINES, ms=30) == b"\x03"
    assert [rig.pin(pin) for pin in (6, 7, 8)] == [1, 1, 0]
    assert terminal.send(esc(166, 7), READ_LINES, ms=30) == b"\x07"
    assert rig.pin(8) == 1

    terminal.save()
    terminal.pulse(2)
    assert terminal.send(READY, ms=20) == b"2" + ACK
    assert terminal.sound()
