import datetime
import zipfile

import pytest
from openpyxl import Workbook

from project.user import assert_problems, check, messages, save

CLEAN = "number,line1,line2\n7,Velocità alta,72°C\n8,Il latte è,fermo\n"
EXPECTED = {"7": ["Velocità alta", "72°C", "", ""], "8": ["Il latte è", "fermo", "", ""]}


def workbook(**sheets):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save("m.xlsx")
    return book


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "cp850", "cp437"],
)
def test_encodings(encoding):
    assert messages(save("m.csv", CLEAN.encode(encoding))) == EXPECTED


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace(",", ";"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", ", "),
        "sep=;\n" + CLEAN.replace(",", ";"),
        CLEAN.replace("\n", "\r") + "\x1a",
        CLEAN.replace("\n", "\r\n,,\r\n\r\n"),
        "Alarms, line 2; 2026\n\n" + CLEAN,
        CLEAN.replace("number,line1,line2", " NUMERO ,Riga 1, linea_2"),
        CLEAN.replace("\n7", "\n007").replace("\n8", '\n"8,0"'),
        CLEAN.replace("\n7", "\n7.0").replace("fermo", '"fermo  "'),
        CLEAN.replace("\n7", "\n7.00E+00") + "# 9,OUT OF USE",
        CLEAN.replace("à", "a\u0300"),
        "line2,remark,number,line1\n72°C,new,7,Velocità alta\nfermo,,8,Il latte è",
    ],
)
def test_as_people_save_them(text):
    assert messages(save("m.csv", text)) == EXPECTED


def test_an_ambiguous_code_page_is_not_guessed():
    name = save("m.csv", "number,line1\n1,Velocità".encode("cp850"))
    assert_problems(name, ["line 2", "Velocit…", "Velocità", "--encoding"])
    assert messages(name, "--encoding", "cp850")["1"][0] == "Velocità"
    project = save("p.toml", 'version = 1\n[sheet]\nfile = "m.csv"\nencoding = "cp1252"')
    assert messages(project)["1"][0] == "Velocit..."


@pytest.mark.parametrize(("number", "mode"), [(16, "onoff"), (0, "bcd"), (200, "binary")])
def test_a_bare_sheet_gets_the_mode_that_it_needs(number, mode):
    found = check(save("m.csv", f"number,line1\n{number},A"))
    assert (found["ok"], found["settings"]["mode"]) == (True, mode)
    assert (mode in str(found["notes"])) == (mode != "onoff")


def test_every_problem_has_its_cell():
    rows = ["number,line1,lnie2", "1,SEVENTEEN LETTERS", "1,A", "7.5,B", ",C", "512,D", "2,a,b,c"]
    assert_problems(
        save("m.csv", "\n".join([*rows, '3,"E\nF"'])),
        ("row 1, column C", "line2?"),
        ("row 7", "under no heading"),
        ("row 2, column B", "too long"),
        ("row 3, column A", "twice", "row 2"),
        ("row 4", "7.5"),
        ("row 5", "missing"),
        ("row 6", "out of range"),
        ("row 8, column B", "line break"),
    )


@pytest.mark.parametrize(
    ("content", "part"),
    [
        (b"", "empty"),
        (b"number,line1\n" + b"1,A\n" * 5000, "too many rows"),
        (b"1,PUMP\n", "headings"),
        (b"number,line1\n#N/A,A", "no message number"),
        (b"number,line1\n1.000,A", "no message number"),
        (b"number,line2\n1,A", "line1"),
        (b"nubmer,line1\n1,A", "nubmer"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", ".xls file"),
        (b"PK\x03\x04broken", "damaged"),
        (b"x" * 2_000_001, "2 MB"),
    ],
    ids=lambda value: value[:10],
)
def test_files_that_are_refused(content, part):
    assert_problems(save("m.csv", content), [part])


@pytest.mark.parametrize(
    ("member", "size", "part"), [("content.xml", 1, ".ods"), ("xl/x.xml", 11**7, "unpacked")]
)
def test_archives_that_are_refused(member, size, part):
    with zipfile.ZipFile("m.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(member, bytes(size))
    assert_problems("m.xlsx", [part])


def test_a_workbook():
    rows = [["Alarms"], [], [None, "Numero", "Riga 1", "Riga 2"], [None, 7.0, 400, 0.5]]
    book = workbook(Cover=[["Plant 2"]], Texts=[*rows, [None, "008", "  A"]])
    book["Texts"]["D4"].number_format = "0%"
    book.save("m.xlsx")
    assert messages("m.xlsx") == {"7": ["400", "50%", "", ""], "8": ["  A", "", "", ""]}


def test_several_worksheets_with_messages():
    workbook(Old=[["number", "line1"], [1, "A"]], New=[["number", "line1"], [1, "B"]])
    assert_problems("m.xlsx", ['"Old" or "New"', "--worksheet"])
    assert messages("m.xlsx", "--worksheet", "new")["1"][0] == "B"


def test_formulas_errors_and_dates():
    rows = [["number", "line1"], [1, "=1+1"], [2, "#REF!"], [3, datetime.date(2026, 1, 2)]]
    workbook(S=rows)
    assert_problems("m.xlsx", ["S, row 2, column B", "formula"], ["#REF!"], ["date"])

    workbook(S=rows[:2])
    with zipfile.ZipFile("m.xlsx") as source, zipfile.ZipFile("saved.xlsx", "w") as saved:
        for name in source.namelist():
            data = source.read(name).replace(b"<v></v>", b"<v />")
            saved.writestr(name, data.replace(b"<v />", b"<v>2</v>").replace(b"<v/>", b"<v>2</v>"))
    assert messages("saved.xlsx")["1"][0] == "2"


def test_a_terminal_has_one_line_of_20():
    name = save("m.csv", "number,text\n0,TWENTY LETTERS LONG.")
    assert messages(name, "--panel", "qtp03") == {"0": ["TWENTY LETTERS LONG."]}
