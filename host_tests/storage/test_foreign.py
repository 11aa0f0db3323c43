"""Data that is not this panel's is neither read nor erased, and the display says what to do."""

import itertools

import pytest

from panels.bench import Operator
from panels.visual16x2.host import alarms, ask, order
from storage.images import patched, sample, slot
from tocsin.panels import PANELS

ITALIAN = ("EEPROM con dati", "di ", ["Per cancellarli:", "RESET+MUTE 5 s"])
ENGLISH = ("EEPROM has data", "of ", ["To erase it:", "RESET+MUTE 5 s"])
GOOD = sample("eeprom-visual16x2-v1.hex")


def labelled(label):
    return patched(GOOD, 0, slot(0, label) + slot(8, label))


@pytest.mark.parametrize(("owner", "panel"), list(itertools.permutations(PANELS, 2)))
def test_another_panels_data_is_named_and_left_alone(make_virtual_rig, owner, panel):
    image = sample(f"eeprom-{owner}-v1.hex")
    rig = make_virtual_rig(panel=panel, eeprom=image)
    operator = Operator(rig)
    rig.power(True)
    heading, of, remedy = ITALIAN if panel.startswith("visual") else ENGLISH
    operator.close(4)
    rig.send(b"%T0011NEW****\r$T011(NEW)\x1b!N\x01")  # something to store, for each panel
    screens = [screen[:2] for screen in operator.screens(13_000)]
    assert [heading, of + owner.upper()] in screens
    assert remedy in screens
    assert not rig.state()["healthy"]
    assert rig.eeprom() == image


@pytest.mark.parametrize(
    ("image", "found"),
    [
        (labelled(b"TOC\x03\x01\x10"), "in format 3"),
        (labelled(b"TOC\x01\x01\x08"), "of a 24C256"),
        (labelled(b"TOC\x01\x63\x10"), "of unknown kind"),
        (bytes(65536), "of unknown kind"),
    ],
    ids=["format", "part", "panel", "zeros"],
)
def test_other_data_is_described_and_the_panel_works_without_it(make_rig, image, found):
    rig = make_rig(eeprom=image, settings={"language": "en"})
    operator = Operator(rig).start()
    assert ["EEPROM has data", found] in operator.screens(9000)
    assert alarms(rig) == []
    operator.close(2)
    assert operator.relay()
    assert ask(rig, "T0021NOT SAFE") is None
    assert rig.eeprom() == image


def test_the_operator_can_erase_it_and_a_cut_meanwhile_leaves_it_foreign(make_virtual_rig):
    rig = make_virtual_rig(eeprom=labelled(b"TOC\x01\x03\x10"))
    operator = Operator(rig).start()
    operator.hold("RESET", "MUTE", ms=4500)
    assert rig.take_eeprom_writes() == []
    operator.hold("RESET", "MUTE", ms=5200)
    assert ["EEPROM:", "cancellazione..."] in operator.screens(3000)
    operator.power_cycle()
    assert ["EEPROM con dati", "di QTP03"] in operator.screens(9000)

    operator.pulse(5)
    operator.hold("RESET", "MUTE", ms=5200)
    rig.run(20_000)
    assert rig.state()["healthy"]
    order(rig, "T0051OURS")
    operator.power_cycle().tap("PLUS")
    assert operator.lines()[0] == "OURS"
    assert alarms(rig) == [5]
    assert b"MOTORE" not in rig.eeprom()
