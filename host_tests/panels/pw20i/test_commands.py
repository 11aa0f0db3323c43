"""Each command's factory value, limits and reply, and the manual's examples."""

import pytest

from panels.pw20i.host import OK, PASSWORD, REFUSED, switch_on

FACTORY = {
    "ADR?": "31",
    "ASF?": "05",
    "BDR?": "9600,1",
    "COF?": "009",
    "CRC?": " 0000000",
    "CSM?": "0",
    "CWT?": "1000000,1000000",
    "ENU?": "XXXX",
    "ESR?": "000",
    "FMD?": "0",
    "ICR?": "02",
    "IDN?": "HBM,PW20i          ,0000001,P62",
    "IMD?": "0",
    "LDW?": " 0000000",
    "LFT?": "0",
    "LIC?": " 0000000, 1000000, 0000000, 0000000",
    "LIV?1": "1,0,0, 0000000, 0000000",
    "LIV?2": "2,0,0, 0000000, 0000000",
    "LWT?": " 1000000",
    "MAV?": "-1638400,31,008",
    "MSV?": " 0000000,31,008",
    "MTD?": "00",
    "NOV?": " 0000000",
    "POR?": "0,0,0,0",
    "RSN?": "001",
    "TAS?": "1",
    "TAV?": " 0000000",
    "TCR?": " 0000000",
    "TEX?": "172",
    "TRC?": "0,0, 0000000,00,00",
    "ZSE?": "00",
    "ZTR?": "0",
}

# The query, the commands that are taken with its answer after each, and those that are refused.
# fmt: off
LIMITS = [
    ("ADR?", {"ADR0": "00", "ADR31": "31"}, ["ADR32", "ADR-1", "ADR1,2", 'ADR32,"1"', "ADR"]),
    ("ASF?", {"ASF0": "00", "ASF9": "09"}, ["ASF10", "ASF-1", "ASF", "ASF1,1", 'ASF"1"', "ASF?1"]),
    ("BDR?", {"BDR57600,0": "57600,0", "BDR,1": "57600,1", "BDR115200": "115200,1"},
     ["BDR600", "BDR9601", "BDR255", "BDR9600,2", "BDR9600,1,1", "BDR"]),
    ("COF?", {"COF0": "000", "COF44": "044", "COF12": "012"}, ["COF10", "COF13", "COF256"]),
    ("CRC?", {"CRC8388607": " 8388607", "CRC-8388607": "-8388607"}, ["CRC8388608", "CRC-8388608"]),
    ("CSM?", {"CSM1": "1", "CSM0": "0"}, ["CSM2"]),
    ("CWT?", {"CWT200000": "0200000,1000000", "CWT1200000": "1200000,1000000"},
     ["CWT199999", "CWT1200001", "CWT500000,500000"]),
    ("ENU?", {'ENU"abcd"': "abcd", 'ENU""': "    ", 'ENU"k g"': "k g "},
     ['ENU"abcde"', "ENUkg", 'ENU"kg', "ENU1", 'ENU"a","b"']),
    ("FMD?", {"FMD1": "1", "FMD0": "0"}, ["FMD2"]),
    ("ICR?", {"ICR7": "07", "ICR0": "00"}, ["ICR8"]),
    ("IDN?", {'IDN"123456789012345"': "HBM,123456789012345,0000001,P62",
              'IDN"Silo, 3","0000001"': "HBM,Silo, 3        ,0000001,P62"},
     ['IDN"1234567890123456"', 'IDN"A","2"', "IDN"]),
    ("IMD?", {"IMD1": "1", "IMD0": "0"}, ["IMD2"]),
    ("LDW?", {"LDW1.599999e6": " 1599999", "LDW345": " 0000345"}, ["LDW1600000", "LDW-1"]),
    ("LWT?", {"LWT1599999": " 1599999", "LWT800345": " 0800345"}, ["LWT1600000", "LWT-1", "LWT0"]),
    ("LFT?", {"LFT1": "1", "LFT0": "0"}, ["LFT2"]),
    ("LIC?", {"LIC0,1999990": " 1999990, 1000000, 0000000, 0000000",
              "LIC3,-1999990": " 1999990, 1000000, 0000000,-1999990"},
     ["LIC4,0", "LIC0,1999991", "LIC0", "LIC,1", "LIC0,0,0"]),
    ("LIV?2", {"LIV2,1,2,1599999,-1599999": "2,1,2, 1599999,-1599999",
               "LIV2,0": "2,0,2, 1599999,-1599999", "LIV2,,,5": "2,0,2, 0000005,-1599999"},
     ["LIV0,1", "LIV3,1", "LIV2,2", "LIV2,1,3", "LIV2,1,0,1600000", "LIV2,1,0,0,0,0", "LIV?3",
      "LIV?", "LIV"]),
    ("MTD?", {"MTD5": "05", "MTD0": "00"}, ["MTD6"]),
    ("NOV?", {"NOV1599999": " 1599999", "NOV1001000": " 1001000"}, ["NOV1600000", "NOV-1"]),
    ("RSN?", {f"RSN{step}": f"{step:03}" for step in (1, 2, 5, 10, 20, 50, 100)}, ["RSN0", "RSN3"]),
    ("TAS?", {"TAS0": "0", "TAS1": "1"}, ["TAS2", "TAR1"]),
    ("TAV?", {"TAV1638399": " 1638399", "TAV-1638399": "-1638399"}, ["TAV1638400", "TAV"]),
    ("TEX?", {"TEX0": "000", "TEX255": "255"}, ["TEX256"]),
    ("TRC?", {"TRC1,0,1599999,99,99": "1,0, 1599999,99,99", "TRC1,1,0,20,5": "1,1, 0000000,20,05"},
     ["TRC2,0,0,0,0", "TRC0,2,0,0,0", "TRC0,0,1600000,0,0", "TRC0,0,-1,0,0", "TRC0,0,0,100,0",
      "TRC0,0,0,0,100"]),
    ("ZSE?", {"ZSE4": "04", "ZSE0": "00"}, ["ZSE5"]),
    ("ZTR?", {"ZTR1": "1", "ZTR0": "0"}, ["ZTR2", "MSV?65536", "MSV?-1", "MAV?1", "TDD3", "RES1"]),
]
# fmt: on


@pytest.fixture
def host(make_virtual_rig):
    """With no filter, so that a load counts at once."""
    return switch_on(make_virtual_rig).order(PASSWORD, "ASF0", "ICR0", "COF3")


def test_the_factory_settings_are_answered_with_the_heap_locked(make_rig):
    host = switch_on(make_rig, {})
    assert host.rig.line("rs485") == {"baud": 9600, "parity": "even", "stop": 1}
    host.rig.lock_heap(True)
    assert {query: host.ask(query) for query in FACTORY} == FACTORY
    assert len(host.send("IDN?;", 60)) == 33
    assert host.rig.state()["healthy"]


@pytest.mark.parametrize(("query", "taken", "refused"), LIMITS, ids=[row[0] for row in LIMITS])
def test_limits(host, query, taken, refused):
    for command, answer in taken.items():
        assert host.order(command).ask(query) == answer
    for command in refused:
        assert [host.ask(it) for it in (command, "ESR?", query)] == ["?", "016", answer], command


def test_levels_and_the_tare_are_limited_by_nov(host):
    host.order("NOV2000", "TAV-3000", "TRC1,0,2000,0,0", "LIV1,1,1,2000,-2000")
    for command in ("TAV3001", "TRC1,0,2001,0,0", "LIV1,1,1,2001,0", "LIV1,1,1,0,-2001"):
        assert host.ask(command) == "?"


def test_errors_add_up_until_they_are_read_or_the_cell_restarts(host):
    for command in ("X", "MSV", "TAR?", "TDD?", "SPW?", "DPW?", "POR1", "TCR0", "SZA0", "TMP?"):
        assert [host.ask(command), host.ask("ESR?")] == ["?", "032"], command
    assert host.send("X;ASF10;ESR?;ESR?;") == REFUSED * 2 + b"048\r\n000\r\n"
    assert host.send("X;RES;ESR?;") == REFUSED + b"000\r\n"


def test_the_commands_of_earlier_versions_are_taken_and_do_nothing(host):
    host.order("COR", "STR1", "ACL0", "CAL")
    assert host.ask("ESR?") == "000"


def test_the_password(make_virtual_rig):
    host = switch_on(make_virtual_rig)
    protected = ("CWT500000", "LDW0", "LWT1000", "LIC0,1", "NOV100", "TDD0")

    def locked():
        return [host.ask(command) for command in protected] == ["?"] * 6

    assert locked()
    host.order(PASSWORD, *protected, 'DPW"Ab 4567"')
    assert [host.ask(it) for it in ('DPW""', 'DPW"12345678"', 'SPW"ab 4567"')] == ["?"] * 3
    assert locked()
    host.order('SPW"Ab 4567"', "NOV100").send("RES;")
    assert locked()
    assert host.start().ask(PASSWORD) == "?"
    host.order('SPW"Ab 4567"', "NOV100")


def test_the_example_of_taring(host):
    host.order("NOV3000", "TAS1").load(0.5)
    assert host.send("MSV?;TAR;TAV?;MSV?;TAS?;TAS1;").split(b"\r\n") == (
        [b" 0001500", b"0", b" 0001500", b" 0000000", b"0", b"0", b""]
    )
    host.load(1)
    assert [host.ask("MSV?"), host.ask("TAV?")] == [" 0003000", " 0001500"]


def test_the_example_of_a_calibration_with_half_the_load(host):
    host.order("TAV1000", "CWT500000").load(0.1)
    host.order("LDW", ms=4200).load(0.4)
    assert host.ask("MSV?") == " 0400000"  # LDW alone changes nothing
    host.order("LWT", ms=4200)
    assert host.ask("MSV?") == " 0500000"
    host.load(0.7)
    answers = [host.ask(it) for it in ("MSV?", "CWT?", "LDW?", "LWT?", "TAV?")]
    assert answers == [" 1000000", "0500000,0500000", " 0100000", " 0400000", " 0000000"]


def test_the_example_of_a_characteristic_that_is_entered(host):
    host.order("NOV 0", "CWT 1000000", "LDW0", "LWT1000000").load(0.1)
    empty = host.ask("MSV?")
    host.load(0.7)
    host.order("LDW" + empty, "LWT" + host.ask("MSV?"), "NOV2000")
    assert host.ask("MSV?") == " 0002000"


def test_the_examples_of_resolution_and_linearisation(host):
    host.order("NOV10000", "RSN 5").load(0.9994)
    assert host.ask("MSV?") == " 0009995"
    host.order("NOV0", "RSN1", "LIC0,+10", "LIC1,+1000345", "LIC2,-345", "LIC3,+45").load(1)
    assert host.ask("LIC?") == " 0000010, 1000345,-0000345, 0000045"
    assert host.ask("MSV?") == " 1000055"


def test_the_examples_of_separators_and_lengths(host):
    host.order("ADR12", "COF9", "tex 44").load(-0.123456)
    assert host.send("MSV?2;") == b"-0123456,12,008,-0123456,12,008\r\n"
    assert host.send("tex 172;MSV?2;") == OK + b"-0123456,12,008\r\n" * 2
    for cof, length in {0: 6, 2: 4, 3: 10, 9: 17}.items():
        assert len(host.order(f"COF{cof}").send("msv?;")) == length
    assert host.send("MSV?20;", 60).count(b"\r\n") == 20
    host.order("ADR25").load(-1.0015)
    assert host.ask("MSV?") == "-1001500,25,008"


def test_the_examples_of_a_limit_value_and_the_port(host):
    host.order("LIV 1,1,0,120000,110000")
    for load, alarm in ((0.115, 0), (0.121, 1), (0.115, 1), (0.109, 0)):
        host.load(load)
        assert host.ask("POR?") == f"{alarm},0,0,0"
    host.order("LIV2,1,1,100000,90000").rig.set_input(1, True)
    host.rig.run(30)
    assert host.ask("POR?") == "0,1,1,0"


def test_the_example_of_an_external_trigger_with_automatic_output(host):
    def pulse():
        host.rig.set_input(1, True)
        host.rig.set_input(1, False, after_ms=30)
        return host.send("", 120)

    host.order("IMD1", "TRC1,1,0,20,5", "COF131").load(0.25)
    assert host.send("ASF?;") == b""
    assert pulse() == b" 0250000\r\n"
    assert host.send("STP;TDD1;RES;", 200) == OK
    assert pulse() == b" 0250000\r\n"
    assert host.send("STP;COF3;TDD1;", 200) == OK * 2
    assert pulse() == b""
    assert [host.ask("MAV?"), host.ask("MAV?")] == [" 0250000", "-1638400"]


def test_a_semicolon_ends_a_password_and_the_old_one_stays(host):
    assert host.send('DPW"a;b";') == b"?\r\n" * 2
    assert host.ask(PASSWORD) == "0"


def test_the_trade_counter(host):
    counted = ["CRC1", 'DPW"AED"', 'IDN"A"', "LDW0", "LWT9", "LIC0,0", "NOV0", "ZSE0", "ZTR0"]
    others = ["ASF1", "CWT500000", 'ENU"kg"', "TAV1", "LFT1"]
    assert host.order(*counted).ask("TCR?") == " 0000000"
    assert host.order("LFT1", *others).ask("TCR?") == " 0000001"
    for count, command in enumerate(counted, 2):
        assert int(host.order(command).ask("TCR?")) == count
    assert host.ask("ZTR2") == "?"
    host.rig.run(100)  # ZSE and ZTR are answered before they are saved
    assert host.start().ask("TCR?") == " 0000010"
    assert host.order("LFT0", PASSWORD, "TDD0").start().ask("TCR?") == " 0000011"
