"""The boiler house, from its sheet to a running panel."""

import json
from pathlib import Path

from modbus.master import Master
from panels.schedule.site import Site
from project.user import check, run
from tocsin_host.bench.loads import sealed_pdu
from tocsin_host.program.simulated import await_project, leave_project
from tocsin_host.project import load_project

SIREN, BELL, COMMON, HEALTHY = 1, 2, 3, 4
ACKNOWLEDGE = 61


def serve_meter(rig, ms, registers):
    heard = b""
    for _ in range(ms // 20):
        rig.run(20)
        heard += rig.receive("rs485")
        for register, value in enumerate(registers):
            if heard.endswith(sealed_pdu(f"03 {register:04x} 0001")):
                rig.send(sealed_pdu(f"03 02 {value:04x}"), "rs485")
                heard = b""


def test_it_is_written_whole_or_not_at_all():
    assert run("init", "house", "--example", "boiler-house").exit_code == 0
    found = check("house")
    assert (found["problems"], found["notes"]) == ([], [])
    assert len(found["messages"]) >= 40
    Path("house/tocsin.toml").unlink()
    assert "exists already" in run("init", "house", "--example", "boiler-house").output
    assert not Path("house/tocsin.toml").exists()


def test_from_the_sheet_to_the_panel(make_virtual_rig):
    run("init", "--example", "boiler-house")
    project = load_project(".")
    rig = make_virtual_rig(config=project.config)
    Path(rig.root, "config.json").write_text(json.dumps(project.config))
    leave_project(project, Path(rig.root))
    for number in range(1, 65):
        rig.set_input(number, project.schedule.point(number).normally_closed)
    rig.set_pass_us(1000)
    rig.power(True)
    await_project(rig, lambda ms: serve_meter(rig, ms, [80, 95]))
    site = Site(rig)
    site.master = Master(rig, port="serial")

    def wait(ms, bar=95):
        serve_meter(rig, ms, [80, bar])

    wait(1000)
    assert site.energised() == [COMMON, HEALTHY]
    assert rig.state()["lines"][1].strip() == "Steam  8.0 t/h"

    for number in (3, 1, 10):
        rig.set_input(number, False)
        wait(100)
    assert ["first" in site.state(number) for number in (3, 1, 10)] == [True, False, True]
    wait(1200)
    assert {SIREN, BELL, COMMON} & {*site.energised()} == {SIREN}
    for closed in (True, False):
        rig.set_input(ACKNOWLEDGE, closed)
        wait(100)
    assert site.energised() == [HEALTHY, 9, 11, 18]

    site.command(202)
    wait(100)
    assert {SIREN, BELL} & {*site.energised()} == {BELL}

    for number in (7, 17, 18):  # boiler 1 is out of service, and both drums are too full
        rig.set_input(number, True)
    wait(7000, bar=55)  # a poll, and then the delay of 5 s
    assert ["stands" in site.state(number) for number in (17, 18, 102)] == [False, True, True]
    assert SIREN in site.energised()
