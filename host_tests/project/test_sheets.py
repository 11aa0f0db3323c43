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


@pytest.mark.parametrize("number", [0, 16, 40, 511])
def test_the_input_mode_is_never_guessed(number):
    name = save("m.csv", f"number,line1\n{number},A")
    found = check(name)
    assert (found["messages"], found["settings"]["mode"]) == (
        {f"{number}": ["A", *[""] * 3]},
        "onoff",
    )
    assert ("only a host can raise" in str(found["notes"])) == (number != 16)
    for mode in ("onoff", "bcd", "binary"):
        found = check(name, "--set", f"mode={mode}")
        assert (found["ok"], found["settings"]["mode"], found["notes"]) == (True, mode, [])


def test_a_message_needs_room_in_the_eeprom():
    name = save("m.csv", "number,line1\n16,A\n17,B")
    assert_problems(name, ["17", "0 to 16", "fit a 24c256"], options=["--set", "eeprom=24c32"])


def test_a_text_under_a_blank_heading():
    name = save("m.csv", "number,line1,,line2\n1,PUMP,,OFF\n2,FAN,LOST,OFF")
    assert_problems(name, ["row 3, column C", '"LOST" is under no heading'])
    found = check(save("m.csv", ",number,line1\n0,1,PUMP"))
    assert found["messages"]["1"][0] == "PUMP"
    assert "has no heading" in found["notes"][0]["text"]


@pytest.mark.parametrize(
    ("rows", "place"),
    [
        ('1,A\n2,"FAN,OFF', "row 3"),
        ('1,A\n2,"FAN,OFF\n', "row 3"),
        ('1,A,B,"ask Ugo\n2,"FAN",OFF', "row 2"),
        ('1,"A" 5" PIPE', "row 2, column B"),
    ],
)
def test_a_quote_that_is_never_closed(rows, place):
    assert_problems(save("m.csv", f"number,line1,line2,remark\n{rows}"), [place, "never closed"])


@pytest.mark.parametrize(
    ("cell", "text"),
    [
        ('"A" PUMP', '"A" PUMP'),
        ('"""A"" PUMP"', '"A" PUMP'),
        ('PUMP "A"', 'PUMP "A"'),
        ('"A, B" ', "A, B"),
        ('5" PIPE', '5" PIPE'),
        ("IRMÃ”", 'IRMÃ"'),
    ],
)
def test_quotes_that_are_part_of_a_text(cell, text):
    name = save("m.csv", f'number,line1,line2\n1,{cell},"X,Y"')
    assert check(name)["messages"]["1"][:2] == [text, "X,Y"]


@pytest.mark.parametrize("encoding", ["cp1252", "latin-1"])
@pytest.mark.parametrize(
    ("text", "char"), [("72°C", "°"), ("Velocità", "à"), ("È", "È"), ("€", "€")]
)
def test_a_text_that_was_encoded_twice(text, char, encoding):
    name = save("m.csv", f"number,line1\n1,{text.encode().decode(encoding)}")
    assert_problems(name, ["column B", "encoded twice", f'is "{char}"'])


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
        (b"number,line1\n1" + b",A" * 256, "too many columns"),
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


def test_merged_cells():
    rows = [["number", "line1", "line2"], [1, "PUMP", "LOW"], [2, None, "HIGH"], [3, "FAN"], []]
    book = workbook(S=[*rows, [4, "WIDE"]])
    for cells in ("B2:B3", "A4:A5", "B4:B5", "B6:C6"):
        book["S"].merge_cells(cells)
    book.save("m.xlsx")
    assert {number: lines[:2] for number, lines in messages("m.xlsx").items()} == {
        "1": ["PUMP", "LOW"],
        "2": ["PUMP", "HIGH"],
        "3": ["FAN", ""],
        "4": ["WIDE", ""],
    }


def formatted(value, style):
    book = workbook(S=[["number", "line1"], [7, value]])
    book["S"]["A2"].number_format = '"AL-"000'
    book["S"]["B2"].number_format = style
    book.save("m.xlsx")
    return "m.xlsx"


@pytest.mark.parametrize(
    ("value", "style", "shown"),
    [
        (5, '0" bar"', "5 bar"),
        (-5, r"0.0\ \°\C", "-5.0 °C"),
        (2.25, '"MAX "0.0', "MAX 2.3"),
        (1.5, 'General" V"', "1.5 V"),
        (7, "000", "007"),
        (7, "@", "7"),
        (0.125, "0.0%", "12.5%"),
        (0.5, "#.##", ".5"),
        (-3, "0_);[Red](0)", "(3)"),
        (0, '0;-0;"OFF"', "OFF"),
        (12, "#,##0.00 [$EUR-410]", "12.00 EUR"),
        ("LOW", '@" bar"', "LOW bar"),
        ("LOW", '0" bar"', "LOW"),
    ],
)
def test_a_cell_is_read_as_its_format_shows_it(value, style, shown):
    assert messages(formatted(value, style)) == {"7": [shown, "", "", ""]}


@pytest.mark.parametrize("style", ["# ?/?", "0.00E+00", "00-00", '[>9]"HIGH";0', "0,"])
def test_a_format_that_cannot_be_followed_is_named(style):
    assert_problems(formatted(1500, style), ["column B", "number format"])


def test_a_separator_of_thousands_is_not_guessed():
    found = check(formatted(1500, "#,##0"))
    assert found["messages"]["7"][0] == "1500"
    assert "thousands" in found["notes"][0]["text"]


@pytest.mark.parametrize(
    ("xml", "part"),
    [
        (b"<row>" + b"<c/>" * 2_000_000 + b"</row>", "too many cells"),
        (b'<row r="5000"><c r="IV5000"><v>1</v></c></row>', "too many cells"),
        (b'<row r="1048576"><c r="A1048576"><v>1</v></c></row>', "too many rows"),
        (b'<row r="3"><c r="XFD3"><v>1</v></c></row>', "too many columns"),
    ],
    ids=["empty cells", "far corner", "last row", "last column"],
)
def test_workbooks_beyond_the_limits(xml, part):
    workbook(S=[["number", "line1"], [1, "A"]])
    with (
        zipfile.ZipFile("m.xlsx") as source,
        zipfile.ZipFile("big.xlsx", "w", zipfile.ZIP_DEFLATED) as big,
    ):
        for name in source.namelist():
            big.writestr(name, source.read(name).replace(b"</sheetData>", xml + b"</sheetData>"))
    assert_problems("big.xlsx", [part])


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
