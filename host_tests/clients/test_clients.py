import pytest

from tocsin_host.errors import UserError
from tocsin_host.lines.port import open_port
from tocsin_host.lines.wire import NoAnswerError
from tocsin_host.panels.qtp03 import client as qtp03
from tocsin_host.panels.visual16 import client as visual16
from tocsin_host.panels.visual16x2 import client as visual16x2


def test_a_visual16x2(panel_at):
    url, rig = panel_at("visual16x2", **{"serial.address": 12})
    rig.set_input(2, True)
    rig.run(50)
    with open_port(url, 115200, timeout_s=5) as port:
        panel = visual16x2.Client(port, address=12)
        assert panel.ask(visual16x2.raise_alarm(7)) == "WOK"
        assert panel.alarms() == [2, 7]
        assert panel.inputs() == [False, True] + [False] * 14
        panel.ask(visual16x2.show(1, "(IN PARENTHESES)"))
    assert rig.state()["lines"][0] == "(IN PARENTHESES)"


def test_a_visual16(panel_at):
    url, rig = panel_at("visual16")
    with open_port(url, 115200, timeout_s=5) as port:
        panel = visual16.Client(port)
        panel.send(visual16.raise_alarm(16) + visual16.raise_alarm(3) + visual16.show(2, "A (B)"))
        assert panel.alarms() == [16, 3]
        assert panel.inputs() == [False] * 16
    assert rig.state()["lines"][1].rstrip() == "A (B)"


def test_a_qtp03(panel_at):
    url, rig = panel_at("qtp03")
    with open_port(url, 115200, timeout_s=5) as port:
        terminal = qtp03.Client(port)
        terminal.store(qtp03.store_message(96, "LAST"))
        terminal.send(qtp03.draw("X" * 40), qtp03.go_to(3, 0), qtp03.show_messages(96))
        assert terminal.message(96) == b"LAST".ljust(20)
        assert (terminal.version(), terminal.last_message(), terminal.lines()) == ("2.0", 96, 7)
    assert [row.rstrip() for row in rig.state()["lines"]] == ["X" * 20, "X" * 20, "", "LAST"]


class SlowQtp:
    """The manual's limits at their worst: it works only while the host waits for a reply."""

    in_waiting = 0

    def __init__(self):
        self.buffer = self.drawn = b""
        self.messages = {}
        self.busy = 0

    def write(self, data):
        self.buffer += data
        assert len(self.buffer) <= 28

    def flush(self):
        pass

    def read(self, count):
        data, self.buffer = self.buffer.removesuffix(b"\x1b3"), b""
        if data.startswith(b"\x1b!C") and not self.busy:
            self.messages[data[3]], self.busy = data[4:], 3
        else:
            self.drawn += data
        self.busy = max(0, self.busy - 1)
        return b"\x15" if self.busy else b"\x06"


def test_the_qtp03_client_minds_a_small_buffer_and_a_busy_eeprom():
    port = SlowQtp()
    terminal = qtp03.Client(port)
    terminal.send(qtp03.draw("0123456789" * 8))
    for number in range(3):
        terminal.store(qtp03.store_message(number, str(number) * 20))
    assert port.drawn == b"0123456789" * 8
    assert port.messages == {0: b"0" * 20, 1: b"1" * 20, 2: b"2" * 20}


def test_a_garbled_or_stray_reply_is_asked_for_again(serve):
    replies = iter([b"&WOK0418\r", b"&QOK0411\r", b"&WOK0417\r"])
    with open_port(serve(lambda _: next(replies)), 9600, timeout_s=5) as port:
        assert visual16x2.Client(port).ask(visual16x2.raise_alarm(1)) == "WOK"


def test_silence_is_explained(serve):
    port = open_port(serve(lambda _: b""), 9600, timeout_s=0.01)
    with port, pytest.raises(NoAnswerError, match=r"No answer from .* at 9600 baud"):
        qtp03.Client(port).version()


@pytest.mark.parametrize(
    ("build", "arguments"),
    [
        (visual16x2.store_text, (512, 1, "")),
        (visual16x2.show, (1, "A\rB")),
        (visual16x2.configure, ("4" * 16,)),
        (visual16.store_text, (1, 1, "5 $")),
        (visual16.show, (1, ")(")),
        (qtp03.store_message, (0, "X" * 21)),
        (qtp03.draw, ("€",)),
    ],
)
def test_what_a_protocol_cannot_carry_is_refused(build, arguments):
    with pytest.raises(UserError):
        build(*arguments)
