"""A linked program must do what its modules do."""

import ast
import re
import subprocess
import sys
import textwrap

import pytest

from tocsin.panels import PANELS
from tocsin_host.boards.mcus import MCUS
from tocsin_host.build import compile_module, linked_sources
from tocsin_host.link import legend, link, slim
from tocsin_host.link.attributes import MICROPYTHONS
from tocsin_host.rig.standins import i2c_target, machine

PROGRAM = {
    "app": "",
    "app.limits": """
        from tocsin.core.viper import const
        LOW = const(-2)
        HIGH = const(LOW + 10)
        seen = []
        def clip(value):
            return max(LOW, min(HIGH, value))
        def _helper():
            return "limits"
        def who():
            return _helper()
    """,
    "app.late": """
        import sys
        from app.limits import seen
        seen.append("late")
        def report():
            return sys.maxsize > 0, seen
    """,
    "app.main": """
        import sys
        from app import limits
        from app.limits import LOW, clip as bounded, seen
        TYPE_CHECKING = False
        if TYPE_CHECKING:
            import nowhere
        def _helper():
            return "main"
        class Box:
            seen = "member"
            copy = seen
            def clip(self, clip):
                return limits.clip(clip), len(seen)
        def shadow(limits, who=1):
            return limits.upper(), [seen for seen in "ab"], (lambda bounded: bounded)(who)
        def run():
            print(bounded(99), limits.HIGH, LOW**2, limits.who(), _helper(), seen, sys.maxsize)
            print(Box.copy, Box().clip(clip=-7), shadow("x", who=2))
            from app.late import report
            print(report())
    """,
}
SOURCES = {name: textwrap.dedent(text) for name, text in PROGRAM.items()}


def output(folder, files, entry):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    command = [sys.executable, "-c", f"from {entry} import run; run()"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout


def test_clashing_and_shadowed_names_keep_their_meaning(tmp_path):
    modules = {name.replace(".", "/") + ".py": text for name, text in SOURCES.items() if text}
    units = {name + ".py": text for name, text in link(SOURCES, "app.main").items()}
    assert set(units) == {"app_main.py", "app_late.py"}
    expected = output(tmp_path / "plain", modules, "app.main")
    assert expected.endswith("(True, ['late'])\n")
    assert output(tmp_path / "linked", units, "app_main") == expected


SHORTENED = """
a = "global"
class Base:
    _shared = "class"
    def __init__(self, first, second=2):
        self._first, self._seen, self._named = first, second, 3
    def _sum(self, extra):
        return (lambda first: first + extra)(self._first), a
class Child(Base):
    def __init__(self, value):
        super().__init__(value, second=5)
        self._second = [value for value in (value, value + 1)]
    def show(self, other):
        def inner(factor):
            return factor * other._seen
        print(self._sum(1), self._first, self._second, self._shared, inner(2))
        print(getattr(self, "_named"))
def run():
    Child(7).show(Base(1))
"""


def test_short_names_change_nothing_but_the_size(tmp_path):
    short = slim({"main": SHORTENED}, "main")["main"]
    expected = output(tmp_path / "plain", {"main.py": SHORTENED}, "main")
    assert expected == "(8, 'global') 7 [7, 8] class 4\n3\n"
    assert output(tmp_path / "short", {"main.py": short}, "main") == expected
    assert not {"_first", "_second", "extra", "other"} & set(re.findall(r"\w+", short))


FIELDS = """
import math
class Gauge:
    def __init__(self):
        self.level, self.pi, self.stop, self._own = 1, 2, 3, 4
    def raised(self, by=LIFT):
        return self._raise(by)
    def _raise(self, by):
        return self.level + by + self._own
class Other:
    def __init__(self):
        self._own = 5
    def own(self):
        return self._own
def run():
    gauge, other = Gauge(), Other()
    other.level = gauge.level
    print(gauge.raised(), gauge.pi < math.pi, range(gauge.stop).stop, other.own(), other.level)
"""


def test_a_field_is_renamed_only_if_it_can_be_nothing_of_micropythons(tmp_path):
    short = slim({"main": "LIFT = 10" + FIELDS}, "main")["main"]
    assert output(tmp_path, {"main.py": short}, "main") == "15 True 3 5 1\n"
    assert "level" not in short


def test_no_method_of_the_hardware_can_be_taken_for_ours():
    classes = [machine.ADC, machine.I2C, machine.Pin, machine.RTC, machine.UART, machine.WDT]
    classes += [i2c_target.I2CTarget, i2c_target.Irq]
    methods = {name for it in classes for name, value in vars(it).items() if callable(value)}
    assert {name for name in methods if not name.startswith("_")} <= MICROPYTHONS


def test_what_is_never_used_is_dropped(tmp_path):
    main = """
        from app.limits import HIGH
        class Box:
            def unused(self):
                from app.late import report
            def read_level(self):
                return HIGH
        def run():
            print(getattr(Box(), "read_" + "level".lower())())
    """
    units = slim(link(SOURCES | {"app.main": textwrap.dedent(main)}, "app.main"), "app.main")
    assert list(units) == ["app_main"]
    assert not {"unused", "clip", "who"} & set(re.findall(r"\w+", units["app_main"]))
    assert output(tmp_path, {"app_main.py": units["app_main"]}, "app_main") == "8\n"


SHED = """
shedders = []
class Part:
    def __init__(self):
        self.fit()
    def fit(self):
        pass
class Spare:
    def __init__(self):
        pass
class Late(Spare):
    pass
def needed():
    return Late()
def serve(part, later):
    while shedders:
        shedders.pop()()
    print(sum(map(callable, vars(type(part)).values())), later() is not None)
def job():
    yield needed()
def run():
    Spare(), needed()
    serve(Part(), %s)
"""


@pytest.mark.parametrize(
    "later",
    ["needed", "Late", "lambda: needed()", "job().__next__", "(needed() for _ in 'x').__next__"],
)
def test_start_up_code_is_shed_unless_it_can_run_later(tmp_path, later):
    assert output(tmp_path / "plain", {"main.py": SHED % later}, "main") == "2 True\n"
    short = slim({"main": SHED % later}, "main")["main"]
    assert output(tmp_path / "short", {"main.py": short}, "main") == "0 True\n"


def test_constants_are_folded_away():
    assert "HIGH" not in link(SOURCES, "app.main")["app_main"]


def test_a_module_that_is_left_out_gets_no_unit():
    assert list(link(SOURCES, "app.main", left_out=["app.late"])) == ["app_main"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("def count():\n    global total\n    total = 1", "global"),
        ("from app import limits\nprint(limits)", "as a value"),
        ("from os import path as sys\nfrom app.late import report", "different things"),
    ],
)
def test_what_cannot_be_linked_is_refused(text, message):
    with pytest.raises(ValueError, match=message):
        link(SOURCES | {"app.main": text}, "app.main")


@pytest.fixture(scope="module", params=PANELS)
def units(request):
    return linked_sources(request.param)


def test_the_linked_viper_routines_compile_for_every_chip(units):
    functions = [it for source in units.values() for it in ast.parse(source).body]
    routines = [text for text in map(ast.unparse, functions) if "@micropython.viper" in text]
    assert routines
    for arch in {arch for mcu in MCUS.values() for arch in mcu.archs}:
        compile_module("routines.py", "\n".join(routines), arch)


def test_the_legend_has_one_meaning_for_each_function(units):
    """A method that several classes have is one function here, as it is in a traceback."""
    for source in units.values():
        pairs = [pair.split("=") for pair in legend(source).split()]
        assert len(dict(pairs)) == len(pairs)


def test_the_linked_firmware_has_no_f_string(units):
    """From Python 3.12 on, `unparse` may nest their quotes, which MicroPython need not take."""
    nodes = [node for source in units.values() for node in ast.walk(ast.parse(source))]
    assert not [ast.unparse(node) for node in nodes if isinstance(node, ast.JoinedStr)]


def test_the_linked_firmware_leaves_no_name_undefined(units, tmp_path):
    for unit, source in units.items():
        code = source.replace("del __module__, __qualname__", "pass")  # ruff knows neither
        (tmp_path / f"{unit}.py").write_text(code, "utf-8")
    rules = "lint.select = ['F821', 'F823']"
    known = "builtins = ['micropython', 'ptr8', 'ptr16', 'ptr32']"
    command = [sys.executable, "-m", "ruff", "check", "--isolated", "--no-cache"]
    result = subprocess.run(
        [*command, "--config", rules, "--config", known, tmp_path],
        capture_output=True,
        text=True,
        check=False,
    )
    assert result.returncode == 0, result.stdout
