import re

import pytest


@pytest.mark.parametrize(
    ("panel", "command", "reply"),
    [
        ("visual16x2", ["D"], r"< &A{16}1136<CR> +# all inputs open, after [0-9.]+ ms"),
        ("visual16", ["A"], r"< A\(\)<CR> +# no alarms"),
        ("visual16", ["W(07)"], "has no reply"),
        ("qtp03", ["ESC", "V"], "# version 2.0"),
        ("qtp03", ["ESC", "!C", "1", "A B"], "has no reply"),
    ],
)
def test_a_reply_is_decoded(tocsin, panel_at, panel, command, reply):
    url, _ = panel_at(panel)
    result = tocsin("send", "--device", url, "--panel", panel, "--timeout", 5000, *command)
    assert result.exit_code == 0
    assert re.search(reply, result.output)


def test_modbus(tocsin, panel_at):
    url, _ = panel_at("visual16x2", "rs485")
    send = ("send", "--device", url, "--panel", "modbus", "--timeout", 5000)
    assert '"Tocsin", "visual16x2"' in tocsin(*send, "identify").output
    refused = tocsin(*send, "read input 0x7000")
    assert refused.exit_code == 1
    assert "exception 2: illegal data address" in refused.output


@pytest.mark.parametrize(
    ("command", "answer", "reason"),
    [
        ("D", b"", "at 9600 baud, 8N1. Check the power"),
        ("%D0268", b"", "BCC is 0269, got 0268"),
        ("W512", b"", "alarm 512 is out of range: 0 to 511"),
        ("D", b"\xf8\x80", "A garbled answer"),
        ("D", b"%D0269\r", "add --echo"),
        ("D", None, "Lost the port"),
    ],
)
def test_no_good_answer_is_explained(tocsin, serve, command, answer, reason):
    timeout = 20 if answer == b"" else 400
    result = tocsin("send", "--device", serve(lambda _: answer), "--timeout", timeout, command)
    assert result.exit_code == 1
    assert reason in result.output


def test_an_echo_is_dropped(tocsin, serve):
    result = tocsin("send", "--device", serve(lambda data: data + b"&WOK0417\r"), "--echo", "W001")
    assert result.exit_code == 0
    assert result.output.count("\n") == 2


def test_a_missing_port(tocsin, tmp_path):
    result = tocsin("send", "--device", tmp_path / "none", "D")
    assert result.exit_code == 1
    assert "There is no port" in result.output
