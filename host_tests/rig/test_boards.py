"""Every board that ships can be wired up, and is dark without power."""

import pytest


@pytest.mark.parametrize("board", ["pico", "pico2", "esp32", "esp32s3"])
def test_an_unpowered_board(make_rig, board):
    rig = make_rig(board, display="20x4", eeprom=b"kept")
    rig.set_input(16, True)
    state = rig.state()
    assert state["lines"] == [" " * 20] * 4
    assert not any(state[name] for name in ("power", "relay", "buzzer", "healthy", "backlight"))
    assert state["inputs"] == [False] * 15 + [True]
    assert rig.eeprom()[:5] == b"kept\xff"
