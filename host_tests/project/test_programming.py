from pathlib import Path

import pytest

from project.user import DAIRY, assert_problems, check, messages, run, save
from tocsin_host.project import load_project


def test_the_dairy_becomes_a_project():
    assert run("import", DAIRY, "--out", "p.toml").exit_code == 0
    assert messages("p.toml") == messages(DAIRY)
    found = load_project("p.toml")
    assert found.config["panel"] == "visual16"
    assert found.messages[8] == (b"STEAM", b"PRESSURE LOW", b"Call the boiler", b"house (phone 30)")
    assert found.fixed == {0: b"FAULTS STANDING", 1: b"PASTEURISER 1", 2: b"ALL IS WELL"}
    assert found.parameters == bytes([0, 1, 0] + [0] * 13 + [1, 2, 3])


def test_the_grammar_is_the_panels():
    text = 'costs 5$ $011T( A(B) ) remark (x)$T012(C\t"D")$W(01)\r$T013()$I(B)$T002(~)'
    found = check(save("old.txt", text))
    assert found["messages"] == {"1": [" A(B)", 'C "D"', "", ""]}
    assert (found["ok"], found["settings"]["mode"], found["texts"]) == (True, "bcd", {"idle2": "→"})
    run("import", "old.txt")
    assert load_project("old.toml").fixed == {2: b"~"}
    assert messages("old.toml") == found["messages"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252", "cp850"])
def test_encodings(encoding):
    name = save("old.txt", "$T011(Il latte è a 4°C) così\r\n".encode(encoding))
    assert run("import", name).exit_code == 0
    assert load_project("old.toml").messages[1][0] == b"Il latte \xe8 a 4\xb0C"


def test_the_displays_own_codes_stay():
    run("import", save("old.txt", b"$T011(72\xdfC)"))
    assert messages("old.toml")["1"][0] == "72°C"
    assert load_project("old.toml").messages[1][0] == b"72\xdfC"


def test_what_the_panel_would_ignore_is_a_problem():
    lines = ["$T011(SEVENTEEN LETTERS)", "$T021(OPEN", "$T171(A)", "$T015(A)", "$t031(a)", "$I(N)"]
    name = save("old.txt", "\n".join([*lines, "$C(0123)", "$T041(A)", "$T041(B)"]))
    assert_problems(
        name,
        ("line 1", "too long"),
        ("line 2", "parenthesis"),
        ("line 3", "out of range"),
        ("line 4", "out of range"),
        ("line 5", "upper case"),
        ("line 6", "$I(B)"),
        ("line 7", "16 digits"),
        ("line 9", "twice", "line 8"),
    )
    assert check(name)["messages"] == {"4": ["B", "", "", ""]}
    assert run("import", name).exit_code == 1
    assert not Path("old.toml").exists()


def test_import_never_overwrites_unasked():
    name = save("old.txt", "$T011(A)")
    save("old.toml", "mine")
    assert run("import", name).exit_code == 1
    assert run("import", name, "--out", name, "--force").exit_code == 1
    assert (Path("old.toml").read_text(), Path(name).read_text()) == ("mine", "$T011(A)")
    assert run("import", name, "--force", "--panel", "visual16x2").exit_code == 0
    assert check("old.toml")["panel"] == "visual16x2"
