"""Banks of contacts and of outputs, each on its chip's model."""

import pytest

from firmware.test_watchdog import Saboteur
from panels.handling.plant import SETTINGS
from panels.schedule.site import TERMINALS, Site
from tocsin_host.errors import UserError
from tocsin_host.files.sources import BOARDS
from tocsin_host.panels.visual.schedule import Output, Point
from tocsin_host.rig.standins import load_firmware

INPUT_FAULT, OUTPUT_FAULT = 0x0001, 0x2000
CHAIN = 'driver = "74hc165", load = 6, clock = 7, data = 8, end_check = true, count = '
SHIFTED = 'driver = "74hc595", data = 10, clock = 11, latch = 12, enable = 13, count = 12'


def expanders(part, *addresses):
    return f'driver = "{part}", addresses = {list(addresses)}'


@pytest.fixture
def board(tmp_path):
    """The `pico`, with these banks."""

    def write(inputs, outputs=(), active="low", relay='pin = 22, active = "high"'):
        head, *sections = (BOARDS / "pico.toml").read_text("utf-8").split("\n[")
        for name, banks in (("inputs", inputs), ("outputs", outputs)):
            tables = ", ".join(f'{{ {bank}, active = "{active}" }}' for bank in banks)
            head += f"{name} = [{tables}]\n" if banks else ""
        kept = [it for it in sections if not it.startswith(("inputs", "relay"))]
        path = tmp_path / "board.toml"
        path.write_text("\n[".join([f"{head}relay = {{ {relay} }}\n", *kept]), "utf-8")
        return path

    return write


@pytest.mark.parametrize("active", ["low", "high"])
def test_128_contacts_are_numbered_on_from_bank_to_bank(make_rig, board, active):
    banks = [
        'driver = "gpio", pins = [14, 15, 16]',
        expanders("pcf8574", 0x38, 0x39, 0x3A),
        expanders("pcf8575", 0x21),
        expanders("tca9554", 0x22),
        expanders("tca9555", 0x23),
        expanders("mcp23017", 0x24, 0x25),
        CHAIN + "33",
    ]
    site = Site(make_rig(board(banks, active=active), settings=SETTINGS)).start()
    numbers = [128, 1, 3, 4, 27, 28, 43, 44, 51, 52, 67, 68, 74, 75, 81, 82, 95, 96, 112]
    for number in numbers:
        site.rig.set_input(number, True)
        site.rig.run(25)
    site.rig.run(100)
    assert site.master.read_input_registers(0x100, 20) == [*numbers, 0xFFFF]
    closed = sum(1 << number - 1 for number in numbers)
    words = [closed >> 16 * word & 0xFFFF for word in range(8)]
    assert site.master.read_input_registers(TERMINALS + 1, 11) == [128, 0, 0, *words]


@pytest.mark.parametrize(
    "bank", [CHAIN + "16", *(expanders(it, 0x21) for it in ("pcf8575", "tca9554", "mcp23017"))]
)
def test_a_silent_banks_points_neither_clear_nor_trip(make_virtual_rig, board, bank):
    rig = make_virtual_rig(board([expanders("tca9555", 0x22), bank]), settings=SETTINGS)
    site = Site(rig).start()
    site.close(17, 18)
    site.apply(points={17: Point(normally_closed=True), 18: Point(sequence="A")})
    site.act("reset")
    site.act("acknowledge")
    rig.plug("inputs 2", False)
    site.close(1, 19)
    rig.run(300)
    assert (site.listed(), site.master.read_input_registers(1)) == ([18, 1], [INPUT_FAULT])
    site.cut()
    assert site.listed() == [18, 1]
    rig.plug("inputs 2", True)
    rig.run(400)
    assert (site.listed(), site.master.read_input_registers(1)) == ([18, 1, 19], [0])


OUTPUTS = [
    ('driver = "gpio", pins = [14, 15, 16, 17, 18, 19, 20, 21, 9]', "low high"),
    (SHIFTED, "low high"),
    (expanders("pcf8574", 0x38, 0x39), "low"),
    (expanders("pcf8575", 0x21), "low"),
    (expanders("tca9554", 0x21, 0x22), "low high"),
    (expanders("tca9555", 0x21), "low high"),
    (expanders("mcp23017", 0x21), "low high"),
]


@pytest.mark.parametrize(
    ("bank", "active"), [(bank, level) for bank, levels in OUTPUTS for level in levels.split()]
)
def test_outputs_never_click_and_come_back_after_a_fault(make_virtual_rig, board, bank, active):
    path = board(['driver = "gpio", pins = [6, 7]'], [bank], active, "output = 2")
    rig = make_virtual_rig(path, settings=SETTINGS)
    rig.start_trace()
    outputs = {n: Output("repeat", frozenset({2})) for n in (2, 8, 9)}
    site = Site(rig).start().apply(outputs=outputs)
    site.cut()
    assert [it for it in rig.trace() if it[1] == "output"] == []
    site.close(2)
    assert (site.energised(), site.relay()) == ([2, 8, 9], True)
    site.act("mute")
    assert site.energised() == [8, 9]
    rig.plug("outputs", False)
    rig.run(1000)
    assert site.master.read_input_registers(1) == [OUTPUT_FAULT * ("addresses" in bank)]
    rig.plug("outputs", True)
    rig.run(1000)
    assert (site.energised(), site.master.read_input_registers(1)) == ([8, 9], [0])


@pytest.mark.parametrize("bank", [OUTPUTS[0][0], SHIFTED, expanders("tca9554", 0x21)])
@pytest.mark.parametrize("how", ["hangs", "is stopped"])
def test_a_fail_safe_output_drops_when_the_firmware(
    make_virtual_rig, board, monkeypatch, bank, how
):
    firmwares = []
    rig = make_virtual_rig(board([CHAIN + "8"], [bank]), settings=SETTINGS, strict=False)
    firmware = load_firmware("tocsin_firmware", rig.root)
    main = firmware.main
    monkeypatch.setattr(firmware, "main", lambda self: firmwares.append(self) or main(self))
    site = Site(rig).start().apply(outputs={1: Output("common", frozenset({1}), fail_safe=True)})
    assert site.energised() == [1]
    if how == "hangs":
        Saboteur(monkeypatch).spins("App")
        rig.run(2100)
    else:
        firmwares[0].supervisor.stop()
    assert site.energised() == []


@pytest.mark.parametrize(
    ("inputs", "outputs", "others", "problem"),
    [
        ([CHAIN + "128", expanders("tca9554", 0x21)], [], {}, "inputs: the banks have 136"),
        ([CHAIN + "8"], [expanders("tca9555", 33, 34, 35, 36), SHIFTED], {}, "have 76 together"),
        ([CHAIN + "8", 'driver = "gpio", pins = [7]'], [], {}, "used by inputs.1..clock"),
        ([expanders("tca9555", 0x38)], [], {}, "a TCA9555 cannot have the address 0x38"),
        ([CHAIN + "8"], [expanders("pcf8575", 0x20)], {}, "0x20 is already used by outputs"),
        ([CHAIN + "8"], [expanders("pcf8574", 0x21)], {"active": "high"}, "would click"),
        ([CHAIN + "8"], [SHIFTED], {"relay": "output = 13"}, "has 12 ..outputs.., so no 13"),
        ([CHAIN + "8"], [], {"relay": "output = 1"}, "has no ..outputs.."),
        ([CHAIN + "8"], [SHIFTED.replace("enable = 13, ", "")], {}, "enable: is missing"),
    ],
)
def test_the_board_check(make_virtual_rig, board, inputs, outputs, others, problem):
    with pytest.raises(UserError, match=problem):
        make_virtual_rig(board(inputs, outputs, **others))
