"""What the original lacks: the display, the event log and Modbus. And the build on a Pico."""

from emulator.booting import boot
from panels.pw20i.host import PASSWORD, Host, switch_on
from recorder.reader import ALL, OFF, ON, RESET, SETTING, Reader


def test_the_display_shows_weight_and_state(make_rig):
    host = switch_on(make_rig)

    def lines(load):
        host.load(load, 400)
        return host.rig.state()["lines"]

    assert lines(0) == ["       0     @31", "GROSS STILL     "]
    host.order(PASSWORD, "ASF0", "NOV3000", 'ENU"kg"', "ADR4", "TAV2000", "TAS0", "MTD3")
    host.order("LIV2,1,1,1000,900")
    assert lines(0.5) == ["    -500 kg  @04", "NET   MOVING   2"]
    host.rig.lock_heap(True)  # only while no alarm comes, since logging one allocates
    assert lines(0.6) == ["    -200 kg  @04", "NET   MOVING   2"]
    host.rig.lock_heap(False)
    assert lines(2) == ["-------- kg  @04", "NET   OVER     2"]


def test_modbus_sets_the_load_and_reads_the_events(make_virtual_rig):
    host = switch_on(make_virtual_rig).order(PASSWORD, "ASF0", "LIV1,1,1,500000,400000", "TDD1")
    master = Reader(host.rig, "serial")
    master.write_registers(0x200, [*divmod(600_000, 65536)])
    assert host.ask("MSV?") == " 0600000,31,024"
    for load in (2, 0):
        host.load(load)
    assert host.order('ENU"kg"', "TDD0").send("X;RES;") == b"?\r\n"
    host.rig.run(200)
    alarms = [(ON, 1), (ON, 3), (OFF, 1), (OFF, 3)]
    assert master.story()[1:] == [(SETTING, 0), *alarms, (SETTING, 4), (SETTING, ALL), (RESET, ALL)]
    status = master.read_input_registers(0, 16)
    assert (status[8], status[13]) == (1, 5)


def test_limit_values_and_an_overflow_are_standing_alarms_and_work_the_relay(make_rig):
    host = switch_on(make_rig).order("ASF0", "LIV1,1,1,800000,700000", "LIV2,1,1,500000,400000")
    master = Reader(host.rig, "serial")
    for load, alarms in ((0, []), (0.6, [2]), (0.9, [2, 1]), (2, [2, 1, 3]), (0.6, [2]), (0, [])):
        host.load(load, 40)
        assert host.rig.state()["relay"] == bool(alarms)
        assert master.read_input_registers(0, 1) == [len(alarms)]
        assert master.read_input_registers(0x100, 4) == (alarms + [0xFFFF] * 4)[:4]
        assert master.read_discrete_inputs(0x200, 5) == [it in alarms for it in range(5)]


def test_on_an_emulated_pico(make_emulated_rig):
    host = Host(make_emulated_rig(panel="pw20i", settings={"rs485.baud": 38400}))
    boot(host.rig)
    host.order("TAV-1.2e4", "TAS0", "BDR57600,0")
    assert host.ask("MSV?") == " 0012000,31,008"
    assert host.rig.line("rs485")["parity"] == "none"
