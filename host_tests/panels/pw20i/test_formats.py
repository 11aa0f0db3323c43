"""Every output format, on the wire. The bytes are worked out from the manual's tables."""

import pytest

from panels.pw20i.host import PASSWORD, switch_on

CRLF = b"\r\n"
# A load of -0.1234 is -123400 in ASCII, -2468 in two bytes and -631808 in three. 8 is standstill.
LOAD = -0.1234
BINARY = {
    0: "f65c00 00",
    2: "f65c",
    4: "00 005cf6",
    6: "5cf6",
    8: "f65c00 08",
    12: "08 005cf6",
}
TEXT = {
    1: b"-0123400,31",
    3: b"-0123400",
    5: b"-0123400,31",
    7: b"-0123400",
    9: b"-0123400,31,008",
    11: b"-0123400,008",
}
PLAIN = {cof: bytes.fromhex(digits) for cof, digits in BINARY.items()} | TEXT


def loaded(make_rig, load):
    host = switch_on(make_rig).order(PASSWORD, "ASF0")
    host.load(load)
    return host


@pytest.fixture
def host(make_virtual_rig):
    return loaded(make_virtual_rig, LOAD)


def test_each_format(make_rig):
    host = loaded(make_rig, LOAD)
    for cof, value in PLAIN.items():
        assert host.order(f"COF{cof}").send("MSV?;") == value + CRLF, cof


def test_32_more_leaves_out_the_crlf_of_a_binary_value(host):
    for cof, value in PLAIN.items():
        end = CRLF if cof in TEXT else b""
        assert host.order(f"COF{cof + 32}").send("MSV?;") == value + end, cof


def test_16_more_leaves_out_every_crlf(host):
    for cof, value in PLAIN.items():
        assert host.order(f"COF{cof + 16}").send("MSV?;") == value, cof


def test_binary_values_share_one_crlf(host):
    assert host.order("COF2").send("MSV?3;", 50) == 3 * PLAIN[2] + CRLF


@pytest.mark.parametrize(
    ("tex", "reply"),
    [
        (172, b"-0123400,31,008\r\n-0123400,31,008\r\n"),
        (44, b"-0123400,31,008,-0123400,31,008\r\n"),
        (128 + 9, b"-0123400\t31\t008\r\n-0123400\t31\t008\r\n"),
        (0, b"-0123400\x0031\x00008\x00-0123400\x0031\x00008\r\n"),
    ],
)
def test_tex_separates_fields_and_values(host, tex, reply):
    assert host.order(f"TEX{tex}").send("MSV?2;", 50) == reply


def test_csm_puts_a_checksum_in_place_of_a_binary_status_only(host):
    host.order("CSM1")
    wanted = PLAIN | {8: bytes.fromhex("f65c00 aa"), 12: bytes.fromhex("aa 005cf6")}
    for cof, value in wanted.items():
        assert host.order(f"COF{cof}").send("MSV?;") == value + CRLF, cof


@pytest.mark.parametrize(
    ("settings", "load", "text", "short", "long"),
    [
        ([], 1, b" 1000000", 20_000, 5_120_000),
        ([], 0, b" 0000000", 0, 0),
        (["NOV3000"], 1, b" 0003000", 3000, 3000),
        (["NOV30000"], 1.09, b" 0032700", 32_700, 32_700),
        (["NOV30000"], 1.1, b" 0033000", 0x7FFF, 33_000),
        (["NOV30000"], -1.1, b"-0033000", -0x8000, -33_000),
        (["RSN5"], 0.50035, b" 0500350", 10_005, 2_561_790),
        ([], 2, b" 1638399", 0x7FFF, 0x7FFFFF),
        ([], -2, b"-1638399", -0x8000, -0x800000),
    ],
)
def test_the_scale_of_each_width(host, settings, load, text, short, long):
    host.order(*settings).load(load)
    assert host.order("COF3").send("MSV?;") == text + CRLF
    assert host.order("COF34").send("MSV?;") == short.to_bytes(2, signed=True)
    assert host.order("COF32").send("MSV?;") == long.to_bytes(3, signed=True) + b"\0"


def test_mav_without_a_result_is_the_overflow_value(host):
    assert host.order("COF3").ask("MAV?") == "-1638400"
    assert host.order("COF32", "NOV3000").send("MAV?;") == bytes.fromhex("80000000")
    assert host.order("COF34").send("MAV?;") == bytes.fromhex("8000")
