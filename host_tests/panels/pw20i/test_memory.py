"""What is saved and when, what a power cut leaves, and what damage does."""

import pytest

from panels.pw20i.host import OK, PASSWORD, Host, switch_on
from storage.cuts import BOOT_MS, Step, Sweep, Write
from storage.images import patched, sample, slot, writes_beside_log

JOURNAL = 128
RECORDS = 5888  # on a 24C512

# Commands, with the query and the answer that show each.
BY_TDD1 = {
    "ADR7": ("ADR?", "07"),
    "ASF2": ("ASF?", "02"),
    "BDR57600,0": ("BDR?", "57600,0"),
    "COF11": ("COF?", "011"),
    "CSM1": ("CSM?", "1"),
    "FMD1": ("FMD?", "1"),
    "ICR1": ("ICR?", "01"),
    "IMD1": ("IMD?", "1"),
    "NOV3000": ("NOV?", " 0003000"),
    "LIV1,1,1,2000,1900": ("LIV?1", "1,1,1, 0002000, 0001900"),
    "LIV2,1,2,-20,10": ("LIV?2", "2,1,2,-0000020, 0000010"),
    "MTD3": ("MTD?", "03"),
    "RSN2": ("RSN?", "002"),
    "TAS0": ("TAS?", "0"),
    "TAV-150": ("TAV?", "-0000150"),
    "TEX187": ("TEX?", "187"),
    "TRC1,1,500,20,5": ("TRC?", "1,1, 0000500,20,05"),
    "ZTR1": ("ZTR?", "1"),
}
AT_ONCE = {
    "CRC-1234567": ("CRC?", "-1234567"),
    "CWT500000": ("CWT?", "0500000,0500000"),
    "LDW100000": ("LDW?", " 0100000"),
    "LWT400000": ("LWT?", " 0400000"),
    'ENU"kg"': ("ENU?", "kg  "),
    'IDN"Silo 3"': ("IDN?", "HBM,Silo 3         ,0000001,P62"),
    "LIC2,-345": ("LIC?", " 0000000, 1000000,-0000345, 0000000"),
    "ZSE2": ("ZSE?", "02"),
    "LFT1": ("LFT?", "1"),
}
EVERYTHING = AT_ONCE | BY_TDD1


def in_force(host):
    return {command for command, (query, answer) in EVERYTHING.items() if host.ask(query) == answer}


def test_some_settings_are_saved_at_once_and_the_rest_by_tdd1(make_rig):
    host = switch_on(make_rig).order(PASSWORD, *EVERYTHING)
    assert in_force(host.start()) == set(AT_ONCE)
    assert in_force(host.order(PASSWORD, *BY_TDD1, "TDD1").start()) == set(EVERYTHING)


@pytest.mark.parametrize("command", ["TDD2;", "RES;"])
def test_the_saved_set_comes_back(make_virtual_rig, command):
    host = switch_on(make_virtual_rig).order(PASSWORD, *EVERYTHING)
    assert host.send(command) == (OK if command == "TDD2;" else b"")
    assert in_force(host) == set(AT_ONCE)


def test_tdd0_leaves_only_the_address_the_line_and_the_counter(make_virtual_rig):
    host = switch_on(make_virtual_rig).order(PASSWORD, *EVERYTHING, 'DPW"X"', "TDD1", "TDD0")
    assert in_force(host) == in_force(host.start()) == {"ADR7", "BDR57600,0"}
    assert host.order(PASSWORD, "CRC1").start().ask("TCR?") == " 0000005"
    assert [host.ask("CRC?"), host.ask("ZSE?")] == [" 0000001", "00"]


def test_a_dead_load_without_its_full_load_is_forgotten(make_virtual_rig):
    host = switch_on(make_virtual_rig).order(PASSWORD, "LDW500", "CWT500000", "TDD1")
    assert host.start().ask("LDW?") == " 0000000"


def test_an_address_and_a_rate_that_no_host_has_set_follow_the_build(make_virtual_rig):
    image = switch_on(make_virtual_rig).order("ASF1", "TDD1").rig.eeprom()
    host = switch_on(make_virtual_rig, {"rs485.address": 3, "rs485.baud": 19200}, eeprom=image)
    assert [host.ask(it) for it in ("ASF?", "ADR?", "BDR?")] == ["01", "03", "19200,1"]


def test_saving_the_same_again_writes_nothing(make_virtual_rig):
    host = switch_on(make_virtual_rig).order("ASF1", "TDD1", 'ENU"kg"')
    host.rig.run(400)
    host.rig.take_eeprom_writes()
    host.order("TDD1", 'ENU"kg"').rig.run(100)
    assert writes_beside_log(host.rig, "pw20i") == []


@pytest.mark.parametrize("version", [1, 2])
def test_the_sample_of_each_format_opens_whole(make_rig, version):
    host = switch_on(make_rig, eeprom=sample(f"eeprom-pw20i-v{version}.hex"))
    assert in_force(host) == set(EVERYTHING)
    assert host.order('SPW"Secret"').ask("TCR?") == " 0000004"
    assert host.rig.state()["healthy"]


def record(number, *numbers):
    address = RECORDS + 29 * number
    data = b"".join(it.to_bytes(3, "little", signed=True) for it in numbers)
    return address, slot(address, data.ljust(27, b"\0"))


def with_record(number, *numbers):
    image = patched(sample("eeprom-pw20i-v1.hex"), JOURNAL, b"\xff" * 32)
    return patched(image, *record(number, *numbers))


def test_a_full_trade_counter_stops_and_voids_the_weight(make_virtual_rig):
    host = switch_on(make_virtual_rig, eeprom=with_record(0, 0, 8_388_606, 0))
    assert host.ask("MSV?") != " 1638399,31,011"
    assert host.order("CRC1", "CRC2").ask("TCR?") == " 8388607"
    assert host.ask("MSV?") == " 1638399,31,011"


@pytest.mark.parametrize("damage", ["bits", "nonsense"])
def test_a_damaged_characteristic_gives_no_weight_until_it_is_set_again(make_virtual_rig, damage):
    image = with_record(1, 0, 0, 0, 1_000_000, 5, 5)
    if damage == "bits":
        image = patched(image, RECORDS + 29, b"\x5a" * 8)
    host = switch_on(make_virtual_rig, eeprom=image).order("COF3")
    assert [host.ask(it) for it in ("MSV?", "ASF10", "ESR?")] == [" 1638399", "?", "024"]
    assert (host.rig.state()["healthy"], host.rig.state()["relay"]) == (False, True)
    assert host.order('SPW"Secret"', "LDW0", "LWT1000000").ask("MSV?") == " 0000000"
    host.rig.run(100)
    assert (host.rig.state()["healthy"], host.rig.state()["relay"]) == (True, False)


def test_without_its_eeprom_it_weighs_and_refuses_to_save(make_virtual_rig):
    host = switch_on(make_virtual_rig)
    host.rig.plug("eeprom", False)
    assert [host.ask(it) for it in ("ASF1", "TDD1", "ESR?")] == ["0", "?", "008"]
    assert [host.ask(it) for it in ('ENU"kg"', "ENU?", "MSV?")] == ["?", "XXXX", " 0000000,31,008"]
    host.rig.plug("eeprom", True)
    host.rig.run(1000)
    assert host.order("TDD1").start().ask("ASF?") == "01"


def _settings(rig):
    """Some of each record, as one value, so that a mix is neither the old nor the new."""
    return Host(rig, "serial").send("ASF?;TAV?;LDW?;LWT?;ENU?;TCR?;", 15).decode().split()


def _sweep_row(name, commands, new, stride):
    def prepare(rig):
        Host(rig, "serial").start().order(PASSWORD, "ASF1", "TAV100", "TDD1", 'ENU"kg"')
        Host(rig, "serial").order("LDW5", "LWT500", "LFT1").rig.run(400)

    def act(rig):
        rig.run(BOOT_MS)
        Host(rig, "serial").order(PASSWORD, *commands[:-1])
        rig.send(commands[-1].encode() + b";")

    def wait(rig):
        Host(rig, "serial").order("")

    old = ["01", "0000100", "0000005", "0000500", "kg", "0000001"]
    steps = [Step(act), Step(wait, {"settings": new.split()}, OK)]
    settings = {"serial.protocol": "panel", "serial.baud": 115200, "rs485.protocol": "off"}
    probes = {"settings": _settings}
    options = {"stride": stride, "recovery_points": 1}
    return Write(name, "pw20i", probes, {"settings": old}, steps, 20, settings, prepare, **options)


@pytest.mark.parametrize(
    "write",
    [
        _sweep_row("tdd1", ["ASF2", "TAV1", "TDD1"], "02 0000001 0000005 0000500 kg 0000001", 1),
        _sweep_row("tdd0", ["TDD0"], "05 0000000 0000000 1000000 XXXX 0000002", 1),
        _sweep_row("lwt", ["LWT900"], "01 0000100 0000005 0000900 kg 0000002", 1),
    ],
    ids=lambda write: write.name,
)
@pytest.mark.slow
def test_a_cut_leaves_the_old_set_or_the_new(make_virtual_rig, write):
    sweep = Sweep(make_virtual_rig(panel="pw20i", settings=write.settings), write)
    sweep.everywhere()
    print(f"{write.name}: {sweep.made} cuts")
    assert sweep.made >= write.cuts
