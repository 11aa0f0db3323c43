"""The benchmark's own parts. Its figures are judged by `make bench`, never here."""

import ast

import pytest

from tocsin_host.bench import routines
from tocsin_host.bench.figure import Figure
from tocsin_host.build import device_sources


def test_every_viper_routine_is_compared_with_bytecode():
    found = {
        (module.removeprefix("tocsin."), node.name)
        for module, source in device_sources().items()
        for node in ast.parse(source).body
        if "micropython.viper" in map(ast.unparse, getattr(node, "decorator_list", ()))
    }
    assert set(routines.cases()) == found


def test_the_cases_stay_inside_their_buffers():
    """On the chip nothing would notice; on CPython an index out of bounds raises."""
    names = dict.fromkeys(("ptr8", "ptr16", "ptr32"))
    exec(routines.program(list(routines.cases()), viper=False), names)
    results = [routine(*make()) for routine, make in names["CASES"]]
    assert len(results) == len(routines.cases())
    assert all(isinstance(result, int) for result in results)


@pytest.mark.parametrize(
    ("value", "shown"), [(3, "3 ms"), (3.01, "3.01 ms MISSED"), (1, "1 ms MISSED")]
)
def test_a_figure_outside_its_budget_is_marked(value, shown):
    assert Figure("reply", value, "ms", at_most=3, at_least=2).row()[1:3] == (shown, "≥ 2, ≤ 3")
