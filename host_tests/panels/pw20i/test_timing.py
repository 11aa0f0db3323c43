"""The manual's reaction times and its table of baud rates, on the virtual clock."""

import pytest

from panels.pw20i.host import PASSWORD, switch_on

SAMPLE_MS = 1000 / 600

# fmt: off
REACTION_MS = {
    "CWT500000": 10, "ZSE1": 10, "NOV3000": 10, "ZTR1": 10, "ASF1": 10, "LDW5": 15, "TAV1": 20,
    "LIC0,1": 35, 'ENU"kg"': 40, "CRC1": 50, 'DPW"AED"': 70, 'IDN"A"': 180, "LWT9": 1500,
    "TDD1": 500, "TDD2": 100, "MAV?": 25, "IDN?": 15, "LFT0": 50, "TDD0": 500,
}
# fmt: on


def reaction_ms(host, command):
    """From the end of the command to the start of its reply."""
    host.rig.start_trace()
    assert host.ask(command, 2000) != "?"
    trace = host.rig.trace()
    heard, sent = ([at for at, what, _ in trace if what == "rs485." + it] for it in ("rx", "tx"))
    return (sent[0] - heard[-1]) / 1000


@pytest.mark.parametrize("lft", [0, 1])
def test_commands_in_a_row_are_each_answered_in_their_time(make_virtual_rig, lft):
    host = switch_on(make_virtual_rig).order(PASSWORD, f"LFT{lft}")
    times = {command: reaction_ms(host, command) for command in REACTION_MS}
    assert {command: ms for command, ms in times.items() if ms >= REACTION_MS[command]} == {}


@pytest.mark.parametrize(("command", "ms"), [("ASF1", 100), ("TDD1", 0)])
def test_what_is_answered_early_is_safe_soon_or_with_tdd1(make_virtual_rig, command, ms):
    host = switch_on(make_virtual_rig).order(PASSWORD, "LFT1", "CWT500000", "ZSE3", "ZTR1")
    host.order(command).rig.run(ms)
    host.start()
    assert [host.ask(it) for it in ("CWT?", "ZSE?", "TCR?")] == (
        ["0500000,1000000", "03", " 0000003"]
    )


@pytest.mark.parametrize(
    ("fmd", "asf", "icr", "ms"), [(0, 5, 2, 8.3), (0, 5, 5, 55), (1, 9, 0, 16.7), (1, 3, 3, 41.7)]
)
def test_a_value_and_a_tare_take_at_most_the_time_of_the_table(make_virtual_rig, fmd, asf, icr, ms):
    host = switch_on(make_virtual_rig).order(f"FMD{fmd}", f"ASF{asf}", f"ICR{icr}")
    transfer_ms = 4.5  # on the I2C bus, which the original does not have
    assert max(reaction_ms(host, it) for it in ("MSV?", "TAR", "MSV?")) < ms + transfer_ms


@pytest.mark.parametrize(
    ("cof", "size", "icr", "baud"),
    [(2, 2, 0, 19200), (0, 4, 0, 38400), (3, 10, 1, 38400), (1, 13, 2, 38400), (9, 17, 4, 9600)],
)
def test_the_baud_rate_of_the_table_carries_every_value(make_virtual_rig, cof, size, icr, baud):
    host = switch_on(make_virtual_rig, {"rs485.baud": baud}).order(f"COF{cof}", f"ICR{icr}")
    stream = host.send("MSV?0;", 30 * SAMPLE_MS * 2**icr) + host.send("STP;")
    assert 29 <= len(stream) / size <= 33
    assert stream == stream[:size] * (len(stream) // size)
