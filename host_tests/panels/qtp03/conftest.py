from pathlib import Path

import pytest

from panels.qtp03.host import Terminal


@pytest.fixture
def start(make_rig):
    """Makes a terminal in service. On MicroPython its heap is locked, until the test says else."""

    def make(display=None, settings=None, **options):
        terminal = Terminal(make_rig(panel="qtp03", display=display, settings=settings, **options))
        made.append(terminal)
        return terminal.start()

    made = []
    yield make
    for terminal in made:  # a task that raises, as on a locked heap, leaves its reason here
        assert [file.read_text() for file in Path(terminal.rig.root).glob("restart.*")] == []


@pytest.fixture
def terminal(start):
    """A terminal as it leaves the factory."""
    return start()
