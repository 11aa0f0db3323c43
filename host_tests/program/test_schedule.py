"""`tocsin apply` and the first start, with an alarm schedule."""

from types import SimpleNamespace

import pytest

from modbus.master import Master, words
from program import plant
from program.test_apply import BOTH, apply, running  # noqa: F401  a fixture
from tocsin.modbus import server
from tocsin_host.program.file import project_files
from tocsin_host.program.sender import Sender

HEAD = 'version = 2\npanel = "{panel}"\n[ports.rs485]\naccess = "configure"\n'
POINTS = '[points.3]\ntag = "XA-3"\ncontact = "NC"\n[messages]\n3 = "PUMP"\n'
OLD = '[inputs.3]\nsequence = "A"\n[messages]\n511 = "LAST"\n'
SCHEDULE, MODBUS = 0xA0, ("--modbus", "rs485")


@pytest.fixture
def send(make_virtual_rig, apply):  # noqa: F811
    def send(text, *options, panel="visual16x2"):
        send.rig = send.rig or running(make_virtual_rig, panel)
        return apply(send.rig, panel, *options, text=HEAD.format(panel=panel) + text)

    send.rig = None
    return send


def heading(rig):
    return Master(rig).read_holding_registers(SCHEDULE, 4)


@pytest.mark.parametrize(("panel", "first"), [("visual16x2", 2047), ("visual16", 3)])
def test_it_is_stored_read_back_and_not_stored_again(send, panel, first):
    result = send(POINTS, *BOTH, panel=panel)
    assert (result.exit_code, "Needs" in result.output) == (0, False), result.output
    plant.restart(send.rig)
    send.rig.run(2000)
    assert heading(send.rig)[:3] == [first, 2, 3]
    assert send.rig.state()["lines"][0].startswith("XA-3")
    before = send.rig.eeprom()
    assert send(POINTS, *BOTH, panel=panel).exit_code == 0
    assert send.rig.eeprom() == before


def test_the_panels_own_protocol_cannot_carry_it(send):
    assert (
        "the alarm schedule" in send(POINTS, "--device", "serial").output.partition("Not sent")[2]
    )


def test_a_text_in_the_way_is_named_and_kept(send):
    send('[messages]\n511 = "MINE"', *MODBUS)
    result = send(POINTS, *MODBUS)
    assert result.exit_code == 1
    assert "a text for message 511" in result.output
    assert (heading(send.rig), plant.message(Master(send.rig), 511)[0]) == ([0] * 4, "MINE")
    assert send(POINTS + "511 = []", *MODBUS).exit_code == 0
    assert send(POINTS, *MODBUS).exit_code == 0
    assert heading(send.rig)[0] == 2047


def test_a_text_takes_the_schedules_place_only_from_a_project_that_moves_or_ends_it(send):
    send(POINTS, *MODBUS)
    assert "keeps its alarm schedule" in send('[messages]\n511 = "LAST"', *MODBUS).output
    assert send(POINTS + '511 = "LAST"', *BOTH).exit_code == 0
    assert heading(send.rig)[0] == 2043
    assert send(OLD + '510 = "BUT ONE"', *BOTH).exit_code == 0
    assert heading(send.rig) == [0] * 4
    assert Master(send.rig).read_holding_registers(0x1000 + 8 * 2043, 2) == list(words("BUT "))


def test_firmware_that_has_no_schedule(send, monkeypatch):
    blocks = tuple(it for it in server.BLOCKS if it[3] not in ("schedule", "lines"))
    monkeypatch.setattr(server, "BLOCKS", blocks)
    assert send(OLD, *MODBUS).exit_code == 0
    assert "too old for a schedule" in send(POINTS, *MODBUS).output


def test_at_the_first_start_the_settings_come_before_the_texts(tmp_path):
    files = project_files(plant.project(tmp_path, text=HEAD.format(panel="visual16x2") + POINTS))
    steps = [line.split() for line in files["project.txt"].decode().splitlines()[1:-1]]
    addresses = [int(request[4:8], 16) for _, request in steps]
    options, texts = range(0x100, 0x180, 8), range(0x1078, 0x1098, 8)
    assert addresses == [0x10, 0x80, *options, 0x6000 + 8 * 2047, SCHEDULE, *texts]
    assert len(files["schedule.spare"]) == 8 + 2 * 16


def test_texts_in_the_way_leave_the_old_schedule_whole(send):
    tags = "".join(f'[points.{it}]\ntag = "T-{it}"\n' for it in range(4, 12))
    assert send(POINTS + '509 = "MINE"\n511 = "TOO"', *MODBUS).exit_code == 0
    send.rig.run(500)
    before = send.rig.eeprom()
    result = send(tags + POINTS, *BOTH)
    assert result.exit_code == 1
    assert "message 509, 511" in result.output
    assert send.rig.eeprom() == before


@pytest.mark.parametrize("without", [POINTS, OLD])
def test_a_file_that_would_end_the_outputs_is_warned_of(tmp_path, without):
    def project(text):
        return plant.project(tmp_path, text=f'version = 2\nboard = "pico-64"\n{text}')

    horn = project('[outputs.1]\nfollows = "horn"\n' + POINTS)
    held = {
        (it.block, it.offset + at): value
        for it in horn.registers
        for at, value in enumerate(it.values)
    }
    panel = SimpleNamespace(
        read=lambda block, at, count: [held.get((block, at + it), 0) for it in range(count)]
    )
    sender = Sender(None, panel)
    assert "horns and lamps stop" in sender.warning(project(without))
    assert sender.warning(horn) == sender.warning(project('[messages]\n1 = "A"')) == ""
