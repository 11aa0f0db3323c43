"""The shipped example, from its sheet to the emulated Pico."""

import pytest
from click.testing import CliRunner

from modbus.master import Master, framed
from panels.schedule.site import Site
from project.test_example import BELL, COMMON, HEALTHY, SIREN, serve_meter
from tocsin_host.bench.projects import closed_at_rest, stored
from tocsin_host.cli import main
from tocsin_host.emulator import EmulatedRig
from tocsin_host.project import load_project


@pytest.mark.parametrize("first_start", [True, False])
def test_it_takes_alarms_from_every_source(uf2, tmp_path, first_start):
    """At the first start the panel is still storing the project all the while."""
    house, out = tmp_path / "house", tmp_path / "out"
    for words in (["init", house, "--example", "boiler-house"], ["build", house, "--out", out]):
        assert CliRunner().invoke(main, [*map(str, words)]).exit_code == 0
    project = load_project(house)
    if not first_start:
        (out / "project.txt").unlink()
    rig = EmulatedRig(out, None if first_start else stored(project))
    for number in closed_at_rest(project):
        rig.set_input(number, True)
    site = Site(rig)
    site.master = Master(rig, port="serial")

    def wait_for(condition):
        for _ in range(30):
            if condition():
                return
            serve_meter(rig, 200, [80, 95])
        raise AssertionError(rig.state())

    rig.power(True)
    wait_for(lambda: site.energised() == [COMMON, HEALTHY])
    rig.set_input(3, False)
    rig.set_input(1, False, after_ms=3)
    wait_for(lambda: SIREN in site.energised())
    assert ["first" in site.state(number) for number in (1, 3)] == [False, True]
    wait_for(lambda: not {BELL, COMMON} & {*site.energised()})  # after its reflash
    assert site.master.exchange(framed("05 00CA FF00"), 3000)  # it waits for all that is unsaved
    wait_for(lambda: BELL in site.energised())
    heading = ">003        *F" if first_start else ">BS-113     *F"
    wait_for(lambda: rig.state()["lines"][0].startswith(heading))
    assert (rig.state()["healthy"], rig.state()["restarts"], rig.violations()) == (True, 0, [])
