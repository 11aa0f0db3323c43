"""The QTP 03 in the simulator, on both runtimes."""

from sim.harness import wait_until


def read(connection, count):
    with connection.makefile("rb", buffering=0) as stream:
        return b"".join(stream.read(1) for _ in range(count))


def saved(host):
    host.sendall(b"\x1b3")
    return read(host, 1) == b"\x06"


def test_text_a_key_an_output_and_a_stored_message(start, runtime):
    sim = start("--panel", "qtp03", "--runtime", runtime)
    with sim.connect() as host:
        host.sendall(b"\x0cHELLO\x1bV")
        assert read(host, 3) == b"2.0"
        sim.wait_for_text("HELLO")

        host.sendall(b"\x1b\xb3\x03\x01\x1b\xa6\x00\x1b!C\x07" + b"BELT SLIPS".ljust(20))
        wait_until(lambda: sim.state()["levels"][:3] == [1, 1, 0])
        wait_until(lambda: saved(host))
        sim.post("power", on=False)
        sim.post("power", on=True)
        host.sendall(b"\x1b!D\x07\x01")
        sim.wait_for_text("BELT SLIPS")

        sim.post("inputs/2", closed=True)
        assert read(host, 1) == b"2"


def test_the_demo_fills_the_display_and_greets_after_a_power_cut(start, runtime):
    sim = start("--panel", "qtp03", "--runtime", runtime, "--demo")
    sim.wait_for_text("the keys 1, 2 and 3")
    with sim.connect() as host:
        wait_until(lambda: saved(host))
    sim.post("power", on=False)
    sim.post("power", on=True)
    sim.wait_for_text("BOTTLING LINE 2")
    assert "".join(sim.state()["lines"][1:]).isspace()
