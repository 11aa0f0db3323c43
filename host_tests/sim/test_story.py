"""From programming a text to finding its alarm after a power cut, on both runtimes."""

import pytest

from sim.harness import ALL_OPEN, framed, wait_until

pytestmark = pytest.mark.slow


def test_the_bcc_of_these_tests_matches_the_manual():
    assert framed("%001W123") == b"%001W12308A3\r"


def test_an_alarm_is_shown_read_back_and_latched_over_a_power_cut(start, runtime):
    sim = start("--runtime", runtime)
    assert sim.ask("%T0031(OIL PRESSURE)") == framed("&TOK")
    assert not sim.state()["relay"]

    sim.post("inputs/3", closed=True)
    sim.wait_for_text(">01<")
    assert sim.state()["relay"]
    sim.wait_for_output(r"\|ALLARMI PRESENTI\|\n\| +>01< +\|\n\+-{16}\+  relay ON")

    sim.press_until("PLUS", "OIL PRESSURE")
    assert sim.ask("%A01") == framed("&003")
    assert sim.ask("%D") == framed("&AAC" + "A" * 13)

    sim.post("inputs/3", closed=False)
    wait_until(lambda: sim.ask("%D") == ALL_OPEN)
    assert not sim.post("power", on=False)["relay"]

    sim.post("power", on=True)
    sim.wait_for_text(">01<")
    assert sim.state()["relay"]
    assert sim.ask("%A01") == framed("&003")
    sim.press_until("PLUS", "OIL PRESSURE")


def test_a_text_survives_a_kill_right_after_its_ok(start, runtime, tmp_path):
    first = start("--runtime", runtime, "--state", tmp_path)
    assert first.ask("%T0071(BELT SLIPS)") == framed("&TOK")
    first.kill()

    second = start("--runtime", runtime, "--state", tmp_path)
    second.post("inputs/7", closed=True)
    second.wait_for_text(">01<")
    second.press_until("PLUS", "BELT SLIPS")
