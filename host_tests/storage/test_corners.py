"""Inputs that once broke a promise, and that a sweep of random cuts seldom meets."""

import pytest

from panels.bench import Operator
from storage.bare import Bare, items
from storage.images import PARAMETERS, format_1, patched, slot, without_journal
from storage.visual_writes import ANCHOR, BINARY, JOURNAL, SMALL, holding, listed, order, raising

BLANK = b"\xff" * 4096


@pytest.mark.parametrize("flip", [0, 1], ids=["whole", "mendable"])
def test_a_torn_first_label_that_passes_its_crc_is_not_foreign(make_rig, flip):
    torn = bytearray(slot(0, b"\x13\x37junk"))
    torn[2] ^= flip
    rig = make_rig(eeprom=patched(BLANK, 0, torn), settings=SMALL)
    operator = Operator(rig).start()
    order(rig, "W004")
    operator.power_cycle()
    assert (listed(rig), rig.state()["healthy"]) == ([4], True)


def test_an_entry_of_format_1_whose_length_is_torn_is_not_played(make_rig):
    rig = make_rig(settings=SMALL)
    image = patched(format_1(4096, [0x4000]), ANCHOR + 12, slot(ANCHOR + 12, b"KEPT".ljust(16)))
    entry = ANCHOR.to_bytes(2, "little") + b"\x10" + slot(ANCHOR, bytes(10)) + bytes(4)
    rig.load_eeprom(patched(image, JOURNAL, entry))
    operator = Operator(rig).start()
    operator.pulse(1)
    assert (operator.lines()[0], rig.state()["healthy"]) == ("KEPT", True)


def test_parameters_that_pass_their_crc_but_name_no_mode_are_damage(make_rig):
    rig = make_rig()
    holding("t0KEPT")(rig)
    rig.power(False)
    rig.load_eeprom(
        patched(without_journal(rig.eeprom()), PARAMETERS, slot(PARAMETERS, b"\x07" + bytes(18)))
    )
    operator = Operator(rig).start()
    assert ["EEPROM: dati", "danneggiati"] in operator.screens(5000)
    operator.pulse(2)
    assert (listed(rig), rig.state()["restarts"]) == ([2], 0)


@pytest.mark.parametrize("again", [False, True])
def test_a_delete_pulse_counts_while_the_list_is_still_being_read(make_rig, again):
    rig = make_rig(settings=BINARY)
    holding(*raising([1, 2, 3]), *["W009", "Q009"] * 20)(rig)
    rig.power(False)
    rig.set_input(2, True)
    rig.set_input(11, True)
    rig.power(True)
    for at, terminal in [(5, 13), (35, 12)][: 1 + again]:
        rig.set_input(terminal, True, after_ms=at)
        rig.set_input(terminal, False, after_ms=at + 22)
    rig.run(400)
    wanted = [1, 3, 2] if again else [1, 3]
    assert listed(rig) == wanted
    assert listed(Operator(rig).power_cycle().rig) == wanted


def _clear_and_raise(live):
    live.clear()
    live.append(500)


def _raise_the_two_oldest_again(live):
    live.append(0)
    live.append(1)


@pytest.mark.parametrize("change", [_clear_and_raise, _raise_the_two_oldest_again])
def test_changes_that_come_together_take_one_entry_however_long_the_list(change):
    bare = Bare("24c512", 512)
    for number in range(200):
        bare.live.append(number)
    bare.settle()
    before = sum(bare.chip.page_writes)
    change(bare.live)
    wanted = items(bare.live)
    bare.settle()
    assert sum(bare.chip.page_writes) - before == 1
    bare.start()
    assert items(bare.live) == wanted
