"""Sheets that say more of a point than its text, and exports of HMI tools."""

import csv
import random
from pathlib import Path

import pytest

from project.test_sheets import workbook
from project.user import SAMPLES, assert_problems, check, messages, run, save
from tocsin_host.project import load_project

SAMPLE = SAMPLES / "schedule-v2.csv"
BOARD = ("--board", "pico-64")
TRIP = {"contact": "NC", "priority": "high", "sequence": "F2M", "first_out_group": 1}
POINTS = {
    "1": {"tag": "XA-11", **TRIP},
    "2": {"tag": "TSH-12", **TRIP},
    "5": {"tag": "HS-15", "priority": "status"},
    "18": {
        "tag": "FSL-21",
        "contact": "NC",
        "sequence": "A",
        "on_delay_ms": 90_000,
        "inhibited_by": 5,
    },
    "33": {"tag": "LSH-40", "priority": "low", "sequence": "A", "on_delay_ms": 1_200_000},
}
EXPORT = """\
ID;Name;Alarm text [it-IT], Alarm text;FieldInfo [Alarm text];Class;Trigger tag
4;Discrete_4;Nastro fermo;;Errors;Word7
9;Discrete_9;Filtro intasato: pulire, poi riavviare;;Warnings;Word7
"""
EXPORTED = {
    "4": ["Nastro fermo", "", "", ""],
    "9": ["Filtro intasato:", "pulire, poi", "riavviare", ""],
}


def points(name, *options):
    found = check(name, *options)
    assert found["problems"] == []
    return found["schedule"]["points"]


def notes(name):
    return " ".join(note["text"] for note in check(name)["notes"])


def with_sheet(keys=""):
    return save("p.toml", f'version = 2\n[sheet]\nfile = "m.csv"\n{keys}')


def test_the_sample_alone_in_a_workbook_and_imported():
    rows = list(csv.reader(SAMPLE.read_text().splitlines()))
    workbook(S=[[int(it) if it.isdigit() else it or None for it in row] for row in rows])
    assert run("import", "m.xlsx", *BOARD).exit_code == 0
    assert run("init", "site", "--sheet", SAMPLE, *BOARD).exit_code == 0
    for name in (SAMPLE, "m.xlsx", "m.toml", "site"):
        assert points(name, *BOARD) == POINTS
        assert messages(name)["18"] == ["No flow in the", "rising main", "", ""]
    assert load_project("m.toml") == load_project(SAMPLE, {"board": "pico-64"})


def test_a_sheet_is_built_and_a_stale_spare_goes():
    assert run("build", SAMPLE, *BOARD, "--out", "out").exit_code == 0
    assert Path("out/schedule.spare").exists()
    assert run("build", save("m.csv", EXPORT), *BOARD, "--out", "out").exit_code == 0
    assert (Path("out/project.txt").exists(), Path("out/schedule.spare").exists()) == (True, False)


@pytest.mark.parametrize("seed", range(20))
def test_however_it_is_saved(seed):
    rng = random.Random(seed)
    title, _, *rows = csv.reader(SAMPLE.read_text().splitlines())
    order = rng.sample(range(9), 9)
    spell = rng.choice([str, str.upper, " {} ".format])
    rows[0] = list(map(spell, rows[0]))
    encoding = rng.choice(["utf-8-sig", "utf-16", "cp1252"])
    with Path("m.csv").open("w", encoding=encoding, newline="") as file:
        quoting = rng.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL])
        writer = csv.writer(file, delimiter=rng.choice(",;\t"), quoting=quoting)
        writer.writerows([title, []] * rng.randrange(2))
        for row in rows:
            writer.writerows([[row[at] for at in order]] + [[""] * 9] * rng.randrange(2))
    assert (points("m.csv"), messages("m.csv")) == (POINTS, messages(SAMPLE))


@pytest.mark.parametrize(
    ("heading", "cell", "keys"),
    [
        ("Sigla", "007", {"tag": "007"}),
        ("Tipo di contatto", "normalmente chiuso", {"contact": "NC"}),
        ("Contatto", "N.A.", {}),
        ("NO/NC", "n/c", {"contact": "NC"}),
        ("Relè", "No", {"relay": False}),
        ("Priorita'", "Alta", {"priority": "high"}),
        ("PRIORITÀ", "bassa", {"priority": "low"}),
        ("Sequenza", "f3a", {"sequence": "F3A"}),
        ("Gruppo primo allarme", "2,0", {"first_out_group": 2}),
        ("Ritardo all'intervento [s]", "0,5", {"on_delay_ms": 500}),
        ("on_delay_ms", "250", {"on_delay_ms": 250}),
        ("Off delay (min)", "60", {"off_delay_ms": 3_600_000}),
        ("Delay", "5 min", {"on_delay_ms": 300_000}),
        ("Delay", "0:01:30", {"on_delay_ms": 90_000}),
        ("Sospendibile", "Sì", {"may_shelve": True}),
        ("Chatter", "Segnala", {"chatter": "report"}),
        ("Inibito da", "7", {"inhibited_by": 7}),
        ("Sequence;Lock-in", "A;FALSE", {"sequence": "A", "lock_in": False}),
        ("Sequence;Mute horn only", "A;x", {"sequence": "A", "mute_horn_only": True}),
        ("Tag;Priority", "A;-", {"tag": "A"}),
        ("Contacts", "Norm. closed", {"contact": "NC"}),
        ("Contatti", "Normalmente chiusa", {"contact": "NC"}),
        ("Pri", "Critical", {"priority": "high"}),
        ("ISA-18.1 sequence;1st out", "F1A;Group 3", {"sequence": "F1A", "first_out_group": 3}),
        ("OnDelayMs", "250", {"on_delay_ms": 250}),
        ("Tempo di ritardo", "1'30\"", {"on_delay_ms": 90_000}),
        ("Delay time;Return delay", "none;1 min 30 s", {"off_delay_ms": 90_000}),
        ("Can shelve", "✓", {"may_shelve": True}),
        ("Escluso da", "7", {"inhibited_by": 7}),
    ],
)
def test_as_people_spell_it(heading, cell, keys):
    assert points(save("m.csv", f"Punto;Descrizione;{heading}\n1;Pompa;{cell}")) == {"1": keys}


def test_a_row_without_a_text_leaves_the_message_alone():
    found = load_project(save("m.csv", "number,text,pulsante\n16,,tacitazione + prova"))
    assert (found.messages, found.registers[0].values[5:]) == ({}, (0, 16, 0, 0, 16))


@pytest.mark.parametrize(
    ("heading", "cell", "parts"),
    [
        ("Priority", "1", ["row 2, column C", "high, medium, low or status"]),
        ("Contact", "N/A", ["is not available"]),
        ("On delay", "30", ["has no unit"]),
        ("On delay (ms)", "1.500", ["two ways", "1500 or 1.50."]),
        ("On delay (s)", "3601", ["an hour"]),
        ("On delay (s)", "soon", ["no delay"]),
        ("Priorty", "High", ["row 1, column C", "Did you mean priority?"]),
        ("Delay (s);On delay (ms)", "1;1", ["given twice"]),
    ],
)
def test_a_setting_that_cannot_be_taken(heading, cell, parts):
    assert_problems(save("m.csv", f"Point;Description;{heading}\n1;Pump;{cell}"), parts)


def test_a_key_in_the_sheet_and_in_the_project():
    save("m.csv", "Point,Description,Tag\n1,Pump,P-1")
    assert points(with_sheet("[points.1]\nrelay = false")) == {"1": {"tag": "P-1", "relay": False}}
    assert_problems(with_sheet('[points.1]\ntag = "P-2"'), ["row 2", "twice", "line 5"])


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        (
            "Seven words of which several more cannot possibly find room",
            ['"possibly find"', '"room" is cut'],
        ),
        ("See Sicherheitsventilprobe now", ['"See" / "Sicherheitsventi"', '"lprobe now" is cut']),
    ],
)
def test_what_does_not_fit_shows_the_cut(text, parts):
    assert_problems(save("m.csv", f"Point,Description\n1,{text}"), ["row 2, column B", *parts])


def test_wrapping_loses_no_word():
    rng = random.Random(15)
    texts = [" ".join("x" * rng.randint(1, 8) for _ in range(4)) for _ in range(100)]
    found = messages(save("m.csv", "\n".join(["Description", *texts])))
    assert [" ".join(lines).strip() for lines in found.values()] == texts


@pytest.mark.parametrize(
    "heading",
    ["Alarm text [it-IT], Alarm text", "Tekst alarmu [pl-PL], Tekst alarmu", "Content", "Message"],
)
def test_an_export_of_an_hmi_tool(heading):
    name = save("m.csv", EXPORT.replace("Alarm text [it-IT], Alarm text", heading))
    assert messages(name) == messages(with_sheet()) == EXPORTED
    assert check(name)["schedule"] is None
    assert '"Class" is not used. It looks like a setting' in notes(name)


def test_of_several_languages_the_first_with_texts_is_taken():
    name = save("m.csv", "ID;Text [de-DE];Text [en-US]\n1;;Belt stopped")
    assert messages(name)["1"][0] == "Belt stopped"


def test_an_exports_empty_fields_and_ranks_are_no_texts_and_no_problems():
    name = save(
        "m.csv",
        "ID;Alarm text [de-DE], Alarm text;Alarm text [en-US], Alarm text;Priority\n"
        "1;<No value>;Belt stopped;0\n2;<Kein Wert>;<No value>;12",
    )
    assert messages(name) == {"1": ["Belt stopped", "", "", ""], "2": [""] * 4}
    assert '"Priority" is not used. Makers count' in notes(name)
    german = with_sheet('columns = { text = "Alarm text [de-DE]" }')
    assert messages(german)["1"] == [""] * 4
    assert "is taken for the texts, and has none" in notes(german)


@pytest.mark.parametrize(
    "text",
    [
        "ID;Message;Description\n17;;Pump",
        "Input no.;Legend\n17;Pump",
        "Numero di allarme;Servizio\n17;Pump",
        "Window;Alarm\n17;Pump",
        "No;Input;Description\n17;%I0.3;Pump",
        "number;text;priority\n17;Pump;1",
    ],
)
def test_the_number_and_the_text_are_found(text):
    assert messages(save("m.csv", text)) == {"17": ["Pump", "", "", ""]}


def test_a_column_alarm_holds_numbers_or_texts():
    assert messages(save("m.csv", "Tag,Alarm\nA,Pump trip"))["1"][0] == "Pump trip"
    assert points(save("m.csv", "Tag,Alarm\nA,7")) == {"7": {"tag": "A"}}


def test_a_second_column_of_numbers_is_pointed_out():
    assert 'number = "Point"' in notes(save("m.csv", "No,Point,Message\n1,17,Pump"))


def test_the_units_in_a_row_of_their_own():
    name = save("m.csv", "Point,Description,On delay,Off delay\n,,(s),min\n1,Pump,5,2")
    assert points(name) == {"1": {"on_delay_ms": 5000, "off_delay_ms": 120_000}}


def test_cells_that_spell_out_the_defaults_are_no_options():
    rows = [f"{it},Text,{'NO' if it > 1 else 'NC'},0" for it in range(1, 301)]
    name = save("m.csv", "\n".join(["Point,Description,Contact,First-out", *rows]))
    assert points(name) == {"1": {"contact": "NC"}}
    assert "no effect" not in notes(name)


def test_tags_that_may_be_slips():
    found = notes(save("m.csv", "Point,Tag,Description,Inhibit\n1,101,A,\n2,P,B,101\n3,p,C,"))
    assert 'point 2 has the tag "p" too' in found
    assert "taken for point 101, not for the tag of point 1" in found


def test_other_headings_are_mapped():
    save("m.csv", "Lfd;Klartext;Class;Warte (s);Tag\n4;Band steht;Errors;2;Montag")
    assert_problems(with_sheet(), ['"Lfd", "Klartext", "Class"', "columns = {"])
    keys = 'number = "Lfd", text = "klartext", Class = "priority", on_delay = "Warte (s)"'
    name = with_sheet(f'columns = {{ {keys}, ignore = ["Tag"] }}')
    assert points(name) == {"4": {"priority": "high", "on_delay_ms": 2000}}
    name = with_sheet('columns = { text = "Klartext", tag = "Kennung" }')
    assert_problems(name, ['"Kennung"', '"Lfd", "Klartext"'])


def test_a_sheet_without_numbers():
    name = save("m.csv", "Alarms\nTag,Description\nA-1,First\n,\nA-2,Second")
    assert points(name) == {"1": {"tag": "A-1"}, "2": {"tag": "A-2"}}
    assert "numbered from 1" in notes(name)
    assert messages(save("m.csv", "Message\nStop, then go"))["1"][0] == "Stop, then go"


def test_older_sheets_keep_their_meaning():
    name = save("m.csv", "ID,Point,text,Description\n7,3,  PUMP,Something else")
    assert messages(name) == {"7": ["  PUMP", "", "", ""]}
    name = save("m.csv", "number,text,priority\n7,PUMP,1")
    assert messages(name, "--panel", "qtp03") == {"7": ["PUMP"]}


def test_damaged_sheets_and_projects_never_end_in_a_traceback():
    rng = random.Random(2)
    save(SAMPLE.name, SAMPLE.read_bytes())
    for sample in (SAMPLE, SAMPLES / "project-v2.toml"):
        for _ in range(40):
            data = bytearray(sample.read_bytes())
            for _ in range(3):
                data[rng.randrange(len(data))] = rng.choice(b'[]."=,\n-019e')
            assert isinstance(check(save("x" + sample.suffix, bytes(data)))["messages"], dict)
