"""The map keeps its own rules, and the generated pages say what the code does."""

import re
from itertools import pairwise
from pathlib import Path

import pytest

from modbus.master import Refused
from tocsin.modbus.server import BLOCKS
from tocsin.panels import PANELS
from tocsin.ui import health as faults
from tocsin_host.docs import modbus_map, pages

DOCS = Path(__file__).parents[2] / "docs"


def test_the_generated_pages_are_up_to_date():
    for name, text in pages().items():
        assert (DOCS / name).read_text("utf-8") == text, f"docs/{name} is stale: run `make docs`"


def test_blocks_keep_a_gap_between_them():
    for (space, first, count, *_), (next_space, next_first, *_) in pairwise(sorted(BLOCKS)):
        assert space != next_space or first + count < next_first
    assert all(first + count <= 0x10000 for _, first, count, *_ in BLOCKS)


@pytest.mark.parametrize("panel", PANELS)
def test_a_panel_offers_the_blocks_that_the_page_says(start_virtual, panel):
    master = start_virtual(panel)
    page = modbus_map.pages()["modbus-map.md"]
    for space, first, _, name, _ in BLOCKS:
        try:
            offered = bool(master.ask(f"{space:02X} {first:04X} {8 if name == 'lines' else 1:04X}"))
        except Refused as refusal:
            offered = refusal.code != 2
        assert offered == bool(re.search(rf"\(#{name}\) \| (All|[^|]*`{panel}`)", page)), name


def test_every_fault_bit_is_documented():
    section = (DOCS / "faults.md").read_text("utf-8").partition("## Over Modbus")[2]
    listed = [int(value, 16) for value in re.findall(r"\| (0x\w+) \|", section)]
    names = [name for name in vars(faults) if name.isupper() and name[0] != "_"]
    others = {"TYPE_CHECKING", "FAULT", "FAULT_OVER", "MUTE", "RESET"}
    assert listed == sorted(getattr(faults, name) for name in names if name not in others)
