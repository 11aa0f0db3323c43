"""A power cut in every transfer and in every write cycle, and again in the start that follows.

`TOCSIN_CUT=<id> pytest host_tests/storage/test_cuts.py` makes only the cut that a failure named.
"""

import os

import pytest

from storage import log_writes, qtp03_writes, schedule_writes, visual_writes
from storage.cuts import Step, Sweep, Write

pytestmark = pytest.mark.slow

WRITES = {
    write.name: write
    for rows in (visual_writes, schedule_writes, qtp03_writes, log_writes)
    for write in rows.WRITES
}
ONE_CUT = os.environ.get("TOCSIN_CUT")
_SAMPLED = [name for name, write in WRITES.items() if write.stride == 1]
sweeping = pytest.mark.skipif(bool(ONE_CUT), reason="TOCSIN_CUT asks for one cut")


def sweep_of(make_rig, write):
    return Sweep(make_rig(panel=write.panel, settings=write.settings), write)


@sweeping
@pytest.mark.parametrize("name", WRITES)
def test_each_record_is_old_or_new_and_what_was_acknowledged_is_there(make_virtual_rig, name):
    sweep = sweep_of(make_virtual_rig, WRITES[name])
    sweep.everywhere()
    print(f"{name}: {sweep.made} cuts")
    assert sweep.made >= WRITES[name].cuts


@pytest.mark.parametrize("name", [ONE_CUT] if ONE_CUT else _SAMPLED)
def test_a_cut_is_replayed_from_its_id_on_either_runtime(make_rig, make_virtual_rig, name):
    write = WRITES[name.split("/")[0]]
    original, copy = sweep_of(make_virtual_rig, write), sweep_of(make_rig, write)
    for cut in [name] if ONE_CUT else original.sample(3):
        assert copy.replay(cut) == original.replay(cut), f"TOCSIN_CUT={cut}"


@sweeping
def test_a_broken_promise_is_found_and_its_cut_named(make_virtual_rig):
    too_soon = Step(lambda rig: rig.send(visual_writes.framed("W003")), {"alarms": [3]})
    steps = [visual_writes.BOOT, too_soon]
    write = Write("hasty", "visual16x2", {"alarms": visual_writes.listed}, {"alarms": []}, steps, 1)
    with pytest.raises(AssertionError, match=r"TOCSIN_CUT=hasty/\d+r0: alarms is \[\]"):
        sweep_of(make_virtual_rig, write).everywhere()
