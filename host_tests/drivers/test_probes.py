"""The probes' driver, against the rig's equations and the data sheets' points."""

import struct

import pytest

from tocsin.drivers.probes import Probes
from tocsin_host.boards import board_problems, find_board, read_board
from tocsin_host.config import make_config
from tocsin_host.errors import UserError
from tocsin_host.rig.probes import ntc_ohms, ptc_ohms


def reading(probe_ohms, series, ntc):
    """Through a perfect converter of 12 bits."""
    count = min(4095, int(4096 * probe_ohms / (probe_ohms + series)))
    return Probes([lambda: count << 4 | count >> 8], series).read(0, ntc)


def test_the_models_meet_the_data_sheets_between_their_own_points():
    for celsius, ohms in {-30: 111_300, -10: 42_470, 25: 10_000, 85: 1451}.items():
        assert ntc_ohms(celsius) == pytest.approx(ohms, rel=0.003)
    for celsius, ohms in {-50: 510, 0: 807, 25: 990, 100: 1679, 150: 2189}.items():
        assert ptc_ohms(celsius) == pytest.approx(ohms, rel=0.003)


@pytest.mark.parametrize(
    ("curve", "series", "coldest", "hottest", "error"),
    [
        (ntc_ohms, 10_000, -30, 50, 0.2),
        (ntc_ohms, 10_000, -49, 109, 0.3),
        (ptc_ohms, 2200, -49, 149, 0.6),
    ],
)
def test_the_error_is_within_the_documented_one(curve, series, coldest, hottest, error):
    for tenths in range(10 * coldest, 10 * hottest + 1, 3):
        found = reading(curve(tenths / 10), series, curve is ntc_ohms)
        assert found / 1000 == pytest.approx(tenths / 10, abs=error)


@pytest.mark.parametrize("series", [1000, 10_000, 100_000])
def test_a_broken_probe_is_never_a_temperature(series):
    assert [reading(ohms, series, True) for ohms in (1e12, 0)] == [-1_000_000, 1_000_000]
    assert [reading(ohms, series, False) for ohms in (1e12, 0)] == [1_000_000, -1_000_000]
    assert Probes([], series).read(1, True) == -1_000_000


@pytest.mark.parametrize(
    ("board", "sensor", "words"),
    [
        ("pico-probes", {"pins": [26, 23]}, "GP23 cannot measure a probe. Use GP26"),
        ("pico-probes", {"pins": [26, 27]}, "already used by rs485.enable"),
        ("pico-probes", {"pins": [26, 28, 29]}, "takes 1 to 2"),
        ("pico-probes", {"ohms": 10}, "from 1000 to 100000"),
        ("esp32s3", {"pins": [14]}, "GPIO14 cannot measure a probe"),
    ],
)
def test_a_board_that_cannot_measure_is_refused(board, sensor, words):
    hardware = read_board(find_board(board))
    hardware["sensor"] = {"driver": "probes", "pins": [26], "ohms": 10_000} | sensor
    assert words in " ".join(board_problems(hardware))


@pytest.mark.parametrize("panel", ["visual16x2", "pw20i"])
def test_probes_suit_only_a_tly(panel):
    with pytest.raises(UserError, match=f"is for a tly, not a {panel}"):
        make_config("pico-probes", panel)


@pytest.mark.parametrize("chip", ["rp2040", "esp32"])
def test_a_tly_reads_its_probes_and_their_faults(make_rig, tmp_path, chip):
    board = find_board("pico-probes")
    if chip == "esp32":
        board = tmp_path / "probes.toml"
        sensor = '\n[sensor]\ndriver = "probes"\npins = [36, 39]\nohms = 47_000\n'
        board.write_text(find_board("esp32").read_text() + sensor)
    rig = make_rig(board, "tly")
    rig.set_signal("pr1", 3.5)
    rig.set_signal("pr2", -22)
    rig.power(True)

    def temperatures():
        rig.run(600)
        rig.send(bytes.fromhex("01 03 0200 0002 C5B3"), "rs485")
        rig.run(50)
        return struct.unpack(">2h", rig.receive("rs485")[3:7])

    assert temperatures() == pytest.approx((35, -220), abs=2)
    rig.lock_heap(True)
    rig.run(600)
    rig.lock_heap(False)
    assert rig.state()["healthy"]
    rig.fit_probe(1, "open")
    rig.fit_probe(2, "short")
    assert temperatures() == (-10000, 10000)
