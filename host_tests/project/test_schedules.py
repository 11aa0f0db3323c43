"""Points, outputs and their room, as a project file says them."""

import json
from dataclasses import replace

import pytest

from project.user import SAMPLES, assert_problems, check, run, save
from tocsin_host.install import heap
from tocsin_host.panels.visual.schedule import Output, Point
from tocsin_host.project import load_project

SAMPLE = SAMPLES / "project-v2.toml"
CIRCLE = {1: 7, 7: 40, 40: 300, 300: 7}
METER = '[ports.rs485]\nprotocol = "poll"\n[[instruments]]\ntype = "tly"\naddress = 1\n'


def project(text, board="pico-64"):
    return save("p.toml", f"version = 1\nboard = '{board}'\n{text}")


def load(text, board="pico-64", **overrides):
    return load_project(project(text, board), overrides)


def block(found, name, offset=0):
    return next(it.values for it in found.registers if (it.block, it.offset) == (name, offset))


def notes(text, board="pico-64"):
    found = check(project(text, board))
    assert found["problems"] == []
    return " ".join(note["text"] for note in found["notes"])


def test_the_sample_of_version_2():
    found = load_project(SAMPLE)
    schedule = found.schedule
    usual = Point(may_shelve=True)
    assert (schedule.auto_silence_s, schedule.resound_minutes) == (120, 45)
    assert (schedule.order, schedule.shows_list, schedule.defaults) == ("priority", True, usual)
    assert schedule.points[300] == replace(usual, tag=b"PLC-1", priority="low", inhibited_by=5)
    assert schedule.points[33].on_delay_ms == 1_200_000
    assert schedule.points[64] == Point()
    assert schedule.outputs == {
        1: Output("horn", frozenset({1, 2})),
        2: Output("common", frozenset({1, 2, 4, *range(6, 41)}), reflash=True, fail_safe=True),
        32: Output("healthy"),
    }
    assert found.parameters == bytes([0, 0, 0, 2, 2] + [0] * 14)
    assert block(found, "handling")[5:] == (64, 0, 0, 0, 0)
    assert block(found, "options", 0) == (7, 0, 0, 1, 0, 0, 1, 0)
    assert block(found, "options", 16) == (0, 0, 0, 0, 0, 65535, 1, 0)
    assert found.config == json.loads((SAMPLES / "config-v2-schedule.json").read_text())


def test_check_shows_the_schedule():
    output = run("check", SAMPLE).output
    assert "point 18    FSL-21, NC, sequence A, on delay 90 s, inhibited by 5\n" in output
    assert "point 64    button acknowledge\n" in output
    assert "output 2    common of 1-2 4 6-40, reflash, fail-safe\n" in output
    assert check(SAMPLE)["schedule"]["outputs"]["1"]["points"] == ["1-2"]


@pytest.mark.parametrize(
    ("text", "has_one"),
    [
        ('[inputs.3]\nsequence = "A"\non_delay_ms = 65535', False),
        ("[inputs.3]\non_delay_ms = 65536", True),
        ('[inputs.3]\npriority = "medium"', True),
        ('[inputs.17]\ncontact = "NC"', True),
        ('[points.3]\ncontact = "NC"', True),
        ("[defaults]", True),
        ('[alarms]\nshow = "list"', True),
        (METER + 'alarms.3 = "high"\n[inputs.3]\ncontact = "NC"', False),
        (METER + 'alarms.3 = "high"\n[inputs.3]\nsequence = "A"', True),
    ],
)
def test_only_what_is_new_makes_a_schedule(text, has_one):
    found = load(text)
    assert bool(found.schedule) == bool(found.spare) == has_one
    assert ("schedule" in found.config["fallback"]) == has_one


@pytest.mark.parametrize(
    ("keys", "shown"), [("", True), ('show = "sequence"', False), ("overview = true", False)]
)
def test_the_list_is_shown_unless_another_view_is_named(keys, shown):
    assert load(f"[defaults]\n[alarms]\n{keys}").schedule.shows_list == shown


@pytest.mark.parametrize(
    ("keys", "points"),
    [
        ('follows = "horn"', set(range(512)) - {3}),
        ('follows = "lamp"', set(range(512))),
        ('follows = "common"\npoints = "1-4"', {1, 2, 4}),
        ('follows = "common"\npoints = [3, "xa-1"]', {1, 3}),
        ('follows = "common"\npriority = ["status", "High"]', {1, 3, 9}),
        ('follows = "first-out"\npoints = "1, 2-5"\npriority = "high"', {1}),
    ],
)
def test_the_points_of_an_output(keys, points):
    named = '1 = { priority = "high", tag = "XA-1" }\n3.priority = "status"\n9.priority = "high"'
    assert load(f"[points]\n{named}\n[outputs.1]\n{keys}").schedule.outputs[1].points == points


def test_what_the_defaults_must_not_reach():
    defaults = '[defaults]\ncontact = "NC"\non_delay_ms = 9\ninhibited_by = 7\n'
    found = load(defaults + '[points.2]\nbutton = "mute"')
    assert found.schedule.points[2] == Point(normally_closed=True)
    assert block(found, "options", 8) == (0,) * 8
    assert [found.schedule.point(it).inhibited_by for it in (6, 7)] == [7, None]


def test_an_input_that_the_board_lacks_is_never_normally_closed():
    board = (SAMPLES / "board-v2.toml").read_text().replace("count = 64", "count = 8")
    save("few.toml", board.replace("14, 15, 16, 17, ", ""))
    found = load('[defaults]\ncontact = "NC"', "few.toml")
    assert found.parameters[3:] == bytes([2] * 12 + [0] * 4)


def test_an_instruments_alarm_without_relay():
    text = METER + 'alarms.70 = { when = "high", relay = false }\n[defaults]\nsequence = "A"'
    assert load(text).schedule.points == {70: Point(relay=False, sequence="A")}
    assert_problems(project(text.replace("70", "40")), ["Put relay under [inputs.40]"])


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("[inputs.65]", ["[inputs.64]", "[points.65]"]),
        ("[points.512]", ["no point", "[points.511]"]),
        ('panel = "visual16"\n[points.17]', ["[points.16]"]),
        ("[inputs.4]\n[points.04]", ["line 4", "given twice", "line 3"]),
        ('[points.1]\ntag = "SIXTEEN-LETTERS!"', ["points.1.tag", "by 1"]),
        ('[points.1]\ntag = "€"', ["lacks"]),
        ('[defaults]\ntag = "A"', ["belongs to one point"]),
        ("[points.1]\noff_delay_ms = 3600001", ["0 to 3600000"]),
        ("[points.1]\ninhibited_by = 1", ["circle", "point 1 is inhibited by 1."]),
        (
            "[points]\n" + "".join(f"{a}.inhibited_by = {b}\n" for a, b in CIRCLE.items()),
            ["point 7 is inhibited by 40, which is inhibited by 300, which is inhibited by 7."],
        ),
        ("[defaults]\ninhibited_by = 7\n[points.7]\ninhibited_by = 8", ["circle"]),
        ('[points.1]\ninhibited_by = "XS-9"', ['no point "XS-9"']),
        ("[points.1]\ninhibited_by = [2, 3]", ["by one other"]),
        ('[points]\n1.tag = "A"\n2.tag = "A"\n3.inhibited_by = "A"', ["both have the tag"]),
        ('[points]\n1.button = "mute"\n2.inhibited_by = 1', ["is a button"]),
        ('[points.65]\nbutton = "mute"', ["needs a contact"]),
        ("[points]\n" + "".join(f"{n}.relay = true\n" for n in range(257)), ["257", "256"]),
        ("[alarms]\nresound_minutes = 1441", ["0 to 1440"]),
        ('[alarms]\norder = "latest"', ["oldest, newest or priority"]),
        ('[outputs.33]\nfollows = "horn"', ['no output "33"', "[outputs.32]"]),
        ('[outputs.0]\nfollows = "horn"', ['no output "0"']),
        ('[outputs]\n1.follows = "horn"\n01.follows = "lamp"', ["line 5", "given twice"]),
        ("[outputs.1]", ["follows nothing"]),
        ('[outputs.1]\nfollows = "hron"', ["Did you mean horn?"]),
        ('[outputs.1]\nfollows = "lamp"\npoints = "40-10"', ["lower one first"]),
        ('[outputs.1]\nfollows = "lamp"\npoints = [512]', ['no point "512"']),
        ('[outputs.1]\nfollows = "healthy"\npoints = 1', ["Remove points"]),
    ],
    ids=lambda it: it[:30] if isinstance(it, str) else "",
)
def test_a_problem(text, parts):
    assert_problems(project(text), parts)


def test_an_output_must_be_free_on_the_board():
    text = '[outputs.1]\nfollows = "horn"'
    assert_problems(project(text, "pico"), ["line 3", "has no outputs"])
    assert_problems(project(text, (SAMPLES / "board-v2.toml").as_posix()), ["is the relay"])


@pytest.mark.parametrize(
    ("text", "board", "part"),
    [
        ('[outputs.1]\nfollows = "horn"\npriority = "high"', "pico-64", "no point is left"),
        ('[points.40]\ncontact = "NC"', "pico", "only a host can raise point 40"),
        ('[defaults]\ncontact = "NC"\n[messages]\n1 = "A"', "pico", "contact 2 and 14 more"),
        ("[points.1]\ninhibited_by = 33", "pico", "nothing else of point 33"),
    ],
)
def test_a_note(text, board, part):
    assert part in notes(text, board)


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("", 3 + 4 * 511),
        ('[messages]\n511 = "A"', 3 + 4 * 510),
        ('[messages]\n510 = "A"\n[outputs.1]\nfollows = "lamp"', 3 + 4 * 507),
        ('[settings]\neeprom = "24c256"', 3 + 4 * 199),
        ('[settings]\neeprom = "24c32"', 3),
        ('panel = "visual16"', 3),
    ],
)
def test_the_lines_take_the_highest_unused_messages(text, first):
    assert block(load(f'{text}\n[points.1]\ntag = "A"'), "schedule")[0] == first


def test_a_small_eeprom():
    small = '[settings]\neeprom = "24c32"\n[points]\n'
    small += "".join(f"{number}.on_delay_ms = {number}\n" for number in range(1, 9))
    found = load(small, "pico")
    assert (found.schedule, block(found, "schedule")) == (None, (0, 0, 0, 0))
    assert block(found, "options", 56)[4] == 8
    assert "works without one" in notes(small, "pico")
    assert_problems(project(small + '1.tag = "A"', "pico"), ["takes 10 lines", "fit a 24c512"])


def test_the_heap(monkeypatch):
    assert_problems(project("[points.1]\ntag = 'A'", "esp32"), ["KB of heap", "RP2040"])
    points = "".join(f'{n} = {{ tag = "T{n}", on_delay_ms = {n} }}\n' for n in range(1, 257))
    outputs = "".join(f'{n}.follows = "lamp"\n' for n in range(1, 33))
    watched = METER + 'alarms.300 = "high"\n'
    largest = project(f"{watched}[points]\n{points}[outputs]\n{outputs}")
    assert check(largest)["problems"] == []
    monkeypatch.setitem(heap.FREE_HEAP, "rp2040", 100_000)
    assert_problems(largest, ["KB of heap", "RP2350", "fewer instruments"])
    assert "KB of heap" in run("build", largest, "--out", "out").output
    assert "KB of heap" in notes(watched, "pico")


@pytest.mark.parametrize(
    ("text", "part"),
    [
        ('[points.1]\ntag = ""\n[points.2]\ninhibited_by = ""', 'there is no point ""'),
        ("[points.2]\ninhibited_by = { a = 1 }", "give a point's number"),
        ('[[outputs]]\nfollows = "horn"', "Write [outputs.1]"),
        ('[outputs.1]\nfollows = "horn"\npoints = 600', 'there is no point "600"'),
    ],
)
def test_what_names_no_point(text, part):
    assert_problems(project(text), [part])
    assert "no point is left" not in str(check("p.toml")["notes"])


def test_an_output_that_must_drop_and_cannot():
    board = (SAMPLES.parents[1] / "boards/pico-64.toml").read_text()
    save("b.toml", board + '[[outputs]]\ndriver = "tca9554"\naddresses = [0x21]\nactive = "high"')
    output = '[outputs.{}]\nfollows = "common"\nfail_safe = true'
    assert "output 33 is on a TCA9554" in notes(output.format(33), "b.toml")
    assert notes(output.format(32), "b.toml") == ""
