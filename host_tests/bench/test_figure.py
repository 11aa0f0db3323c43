"""The benchmark's own parts. Its figures are judged by `make bench`, never here."""

import pytest

from tocsin_host.bench.figure import Figure


@pytest.mark.parametrize(
    ("value", "shown"), [(3, "3 ms"), (3.01, "3.01 ms MISSED"), (1, "1 ms MISSED")]
)
def test_a_figure_outside_its_budget_is_marked(value, shown):
    assert Figure("reply", value, "ms", at_most=3, at_least=2).row()[1:3] == (shown, "≥ 2, ≤ 3")
