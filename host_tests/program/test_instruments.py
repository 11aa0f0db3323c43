"""Projects for the TLY and the PW20i, read back in their own protocols after a power cut."""

import struct
from pathlib import Path

import pytest

from program import plant
from program.test_apply import apply  # noqa: F401  a fixture
from project.user import assert_problems, check, run
from tocsin_host.lines.wire import sealed
from tocsin_host.program.simulated import await_project, leave_project

PROJECTS = {
    "tly": """
        SPLL = 60
        SPHL = 90
        SP1 = 70.5
        SP2 = 80
        Func = "heat"
        dint = "6:30"
        "dF 1" = 23.5
        tAL = true
        Out4 = "-AL"
    """,
    "pw20i": """
        LDW = 100_000
        LWT = 350_000
        CWT = 500_000
        NOV = 3000
        LIC = [0, 1_000_000, 0, 45]
        ASF = 0
        ENU = "kg"
        IDN = "BENCH"
        TAV = -20
        LIV2 = [1, 1, 2000, 1900]
        COF = 67
        LFT = true
    """,
}
WORDS = {0x2801: 705, 0x2802: 800, 0x2803: 600, 0x2804: 900, 0x2810: 0, 0x2813: 630}
WORDS |= {0x2814: 2350, 0x2832: 1, 0x283E: 9}


def text(panel, parameters=None):
    return f'version = 1\npanel = "{panel}"\n[parameters]\n{parameters or PROJECTS[panel]}'


def ask(rig, request):
    rig.receive("rs485")
    rig.send(request, "rs485")
    rig.run(150)
    return rig.receive("rs485")


def assert_programmed(rig, panel):
    plant.restart(rig)
    if panel == "tly":
        for place, word in WORDS.items():
            reply = ask(rig, sealed(struct.pack(">BBHH", 1, 3, place, 1)))
            assert reply[3:5] == word.to_bytes(2), hex(place)
        return
    rig.set_signal("load", 0.35)
    rig.run(50)
    found = ask(rig, b"MSV?;ENU?;ADR?;COF?;TAV?;LFT?;")
    assert found == b" 0001500\r\nkg  \r\n31\r\n067\r\n-0000020\r\n1\r\n"


@pytest.mark.parametrize("panel", PROJECTS)
def test_apply_stores_every_parameter(make_virtual_rig, apply, panel):  # noqa: F811
    rig = make_virtual_rig(panel=panel)
    plant.restart(rig)
    result = apply(rig, panel, "--device", "rs485", text=text(panel))
    assert (result.exit_code, "Not " in result.output) == (0, False), result.output
    assert_programmed(rig, panel)


def test_a_repeat_leaves_a_load_cell_alone_and_locked(make_virtual_rig, apply):  # noqa: F811
    rig = make_virtual_rig(panel="pw20i", settings={"rs485.address": 1})
    plant.restart(rig)
    project = text("pw20i", "NOV = 3000\nLFT = 1\n[ports.rs485]\naddress = 1")
    for _ in range(2):
        assert apply(rig, "pw20i", "--device", "rs485", text=project).exit_code == 0
    assert ask(rig, b"TCR?;NOV1;").endswith(b"0000001\r\n?\r\n")


def test_a_wrong_password_is_named_and_not_shown(make_virtual_rig, apply):  # noqa: F811
    rig = make_virtual_rig(panel="pw20i")
    plant.restart(rig)
    result = apply(rig, "pw20i", "--device", "rs485", text=text("pw20i", 'SPW = "Kq7"\nNOV = 5'))
    assert result.exit_code == 1
    assert "refuses the password" in result.output
    assert "Kq7" not in result.output


@pytest.mark.parametrize("panel", PROJECTS)
def test_a_flashed_project_is_stored_at_the_first_start(make_rig, tmp_path, panel):
    rig = make_rig(panel=panel)
    leave_project(plant.project(tmp_path, panel, text(panel)), Path(rig.root))
    plant.restart(rig)
    await_project(rig)
    assert_programmed(rig, panel)


@pytest.mark.parametrize("panel", PROJECTS)
def test_init_writes_a_sound_project(tmp_path, panel):
    assert run("init", tmp_path, "--panel", panel).exit_code == 0
    assert "parameters for " + panel in run("check", tmp_path).output


@pytest.mark.parametrize(
    ("panel", "parameters", "words"),
    [
        ("tly", "SP1 = 400", "-58.0 to 302.0"),
        ("tly", "SP1 = 2.5\ndP = false", "-58 to 302"),
        ("tly", 'PtC = "1:60"', "0.00 to 99.59 min.sec, or OFF"),
        ("tly", "SP1 = 5\nSPHL = 4", "SP1 is above SPHL"),
        ("tly", "HSTe = 1", "Did you mean hset?"),
        ("tly", 'Out4 = "AL"\nbuF = "AL"', "given twice"),
        ("tly", '"Pr 2" = false\nOFS2 = 1', "needs the second probe"),
        ("pw20i", "COF = 10", "0 to 9, 11 or 12"),
        ("pw20i", "LDW = 5", "both LDW and LWT"),
        ("pw20i", "LIV1 = [1, 1]", "4 numbers"),
        ("pw20i", "NOV = 100\nLIV1 = [1, 1, 101, 90]", "100 at most"),
        ("pw20i", 'ENU = "a;b"', "semicolon"),
        ("pw20i", "ADR = 3", "[ports.rs485]"),
    ],
)
def test_a_mistake_is_explained(tmp_path, panel, parameters, words):
    assert_problems(plant.write(tmp_path, panel, text(panel, parameters)), ["line", words])


def test_a_text_that_only_modbus_carries_is_a_note(tmp_path):
    project = 'version = 1\npanel = "visual16"\n[messages]\n1 = ["5 $", "A)"]'
    found = check(plant.write(tmp_path, text=project))
    assert found["ok"]
    assert ["needs --modbus" in note["text"] for note in found["notes"]] == [True, True]


def test_an_exported_sheet_reads_back_without_its_apostrophes(tmp_path):
    (tmp_path / "m.csv").write_text("number,line1,line2,line3,line4\n1,'=1,'-5 C,'TIS,''+\n")
    assert check(tmp_path / "m.csv")["messages"] == {"1": ["=1", "-5 C", "'TIS", "'+"]}
