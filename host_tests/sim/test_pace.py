from tocsin_host.sim.pace import MAX_CATCH_UP_US, Pace


def pace_read_at(*moments_s):
    return Pace(0, iter([0.0, *moments_s]).__next__)


def test_a_rig_that_overshoots_does_not_gain_time():
    pace = pace_read_at(0.004, 0.008)
    assert pace.target_us(0) == 4000
    assert pace.target_us(5500) == 8000


def test_a_short_stall_is_made_up():
    assert pace_read_at(0.3).target_us(0) == 300_000


def test_most_of_a_long_stall_is_skipped():
    pace = pace_read_at(3600, 3600.004)
    assert pace.target_us(0) == MAX_CATCH_UP_US
    assert pace.target_us(MAX_CATCH_UP_US) == MAX_CATCH_UP_US + 4000
