"""The VISUAL16 in the simulator, on both runtimes."""

import pytest

from sim.harness import read_reply


def ask(sim, data):
    with sim.connect() as connection:
        connection.sendall(data)
        return read_reply(connection)


@pytest.mark.slow
def test_the_demo_and_a_hosts_text_last_over_a_power_cut(start, runtime):
    sim = start("--panel", "visual16", "--demo", "--runtime", runtime)
    assert "2400 8N1" in sim.output()
    sim.wait_for_text("BOTTLING LINE 2")
    assert ask(sim, b"$T162(FAN STOPPED) a remark\r\n$W(16)\r\n$A\r\n") == b"A(16)\r"
    assert ask(sim, b"$D\r") == b"D(AAAAAAAAAAAAAAAA)\r"

    sim.post("power", on=False)
    sim.post("power", on=True)
    sim.wait_for_text(">01<")
    assert sim.state()["relay"]
    sim.press_until("PLUS", "CONTROL CABINET")
    sim.wait_for_text("FAN STOPPED")
    sim.press_until("AUX", "filter mat")
