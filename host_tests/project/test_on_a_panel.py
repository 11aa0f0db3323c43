"""What `check` promises is what the firmware shows."""

import pytest

from panels.bench import Operator
from panels.visual16.host import transmit
from project.user import save
from tocsin_host.project import load_project
from tocsin_host.project.characters import Charset


@pytest.mark.parametrize("charset", ["rom", "latin1"])
def test_every_accepted_character_appears_as_typed(make_virtual_rig, charset):
    typed = [char for char in map(chr, range(0x21, 0x2600)) if not Charset(charset).lacks(char)]
    accepted = "".join(char for char in typed if char not in "$()'")
    assert len(accepted) > 100
    rig = make_virtual_rig(panel="visual16", settings={"charset": charset})
    rig.power(True)
    rig.run(300)  # a first start prepares the EEPROM, which goes before the display
    for start in range(0, len(accepted), 8):
        text = "|".join(accepted[start : start + 8])
        head = f"version = 1\npanel = 'visual16'\nsettings.charset = '{charset}'\n"
        codes = load_project(save("p.toml", f"{head}messages.1 = '{text}'")).messages[1][0]
        transmit(rig, b"$S1(" + codes + b")\r")
        rig.run(150)
        assert Operator(rig).lines()[0] == text
