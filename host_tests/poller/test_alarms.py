"""Instruments' alarms come and go like those of contacts."""

from itertools import pairwise

import pytest

from poller.plant import HEAD, LOSS_MS, ROUND_MS, Cell, Server, tly
from recorder.reader import Reader
from storage.images import writes_beside_log

ROOM = """
[[instruments]]
type = "tly"
address = 1
alarms.17 = "high"
alarms.300 = "no answer"
"""
NO_MEMORY = "[alarms]\nmemory = false\n"
HI = 1 << 6


def watch(kind, address, *conditions):
    lines = [f"alarms.{number} = {it}" for number, it in enumerate(conditions, 17)]
    return "\n".join(["[[instruments]]", f'type = "{kind}"', f"address = {address}", *lines, ""])


def after(plant, server, register, value):
    server.registers[register] = value
    plant.run(ROUND_MS)
    return plant.alarms()


def test_it_latches_sounds_and_outlasts_a_reset_beside_the_inputs(start):
    room = tly()
    plant = start(ROOM, room)
    assert not plant.relay()
    assert after(plant, room, 0x207, HI) == [17]
    assert plant.relay()
    plant.pulse(16)
    plant.tap("MUTE")
    plant.command("Q017")
    assert plant.alarms() == [17, 16]
    plant.command("QT")
    assert (plant.alarms(), plant.relay()) == ([17], False)
    assert after(plant, room, 0x207, 0) == [17]
    plant.command("QT")
    assert plant.alarms() == []


def test_each_change_is_recorded_once_also_across_a_cut(start):
    room = tly()
    plant = start('[ports.serial]\nprotocol = "modbus"\n' + ROOM, room)
    for bits in (HI, 0, HI):
        room.registers[0x207] = bits
        plant.run(400)
    plant.power_cycle().run(ROUND_MS)
    story = Reader(plant.board, "serial").story()
    assert [kind for kind, number in story if number == 17] == [1, 2, 1]  # on, off, on


def test_beside_an_input_in_a_sequence(start):
    room = tly()
    plant = start(NO_MEMORY + 'overview = true\n[inputs.3]\nsequence = "A"\n' + ROOM, room)
    after(plant, room, 0x207, HI)
    plant.pulse(3)
    plant.pulse(4)
    plant.power_cycle()
    assert plant.alarms() == [17, 3]
    plant.tap("LEFT")
    assert (plant.alarms(), plant.relay()) == ([17], False)
    assert after(plant, room, 0x207, 0) == []


def test_every_bit_of_a_tly(start):
    bits = {"pr1 over": 1, "pr1 under": 2, "pr2 over": 3, "pr2 under": 4, "start delay": 5}
    bits |= {"high": 6, "low": 7, "door": 8, "input": 9}
    room = tly()
    plant = start(NO_MEMORY + watch("tly", 1, *map(repr, bits), "['PR1 fault', 'door']"), room)
    for number, bit in enumerate(bits.values(), 17):
        assert sorted(after(plant, room, 0x207, 1 << bit)) == [number] + [26] * (bit in (1, 2, 8))


def test_every_bit_of_a_cell(start):
    bits = {"net overload": 1, "gross overload": 2, "adc overload": 4, "limit 1": 16, "limit 2": 32}
    cell = Cell()
    plant = start(NO_MEMORY + watch("pw20i", 31, *map(repr, bits), "'overload'"), cell)
    for number, value in enumerate(bits.values(), 17):
        cell.status = 192 + 8 + value
        plant.run(ROUND_MS)
        assert sorted(plant.alarms()) == [number] + [22] * (value < 8)
    assert set(cell.heard) == {b"MSV?"}


@pytest.mark.parametrize(
    ("condition", "steps"),
    [
        (
            "format = 's16', scale = 0.1, above = -1.5, hysteresis = 0.5",
            {-15: 0, -14: 1, -19: 1, -20: 0, -16: 0},
        ),
        ("below = 40000, hysteresis = 10", {40000: 0, 39999: 1, 40009: 1, 40010: 0}),
        ("format = 'u32', above = 4e9", {4_000_000_000: 0, 4_000_000_001: 1, 65535: 0}),
        ("format = 's32', word_order = 'low first', below = -7e4", {-70000: 0, -70001: 1, 5: 0}),
        ("bit = [0, 15], is = 0", {0x8001: 0, 0x7FFF: 1, 0xFFFF: 0}),
    ],
)
def test_thresholds_and_bits(start, condition, steps):
    server = Server(9, {})
    plant = start(NO_MEMORY + watch("modbus", 9, f"{{ register = 4, {condition} }}"), server)
    for value, expected in steps.items():
        high_first = "u32" in condition
        server.registers = {4 + high_first: value, 5 - high_first: value >> 16}
        plant.run(400)
        assert plant.relay() == expected, value


def test_a_faulty_probe_holds_its_threshold(start):
    room = tly()
    plant = start(NO_MEMORY + watch("tly", 1, "{ value = 'pr1', above = 8, relay = false }"), room)
    assert after(plant, room, 0x200, 81) == [17]
    assert not plant.relay()
    assert after(plant, room, 0x200, -10000) == [17]
    assert after(plant, room, 0x200, 80) == []


@pytest.mark.parametrize("memory", ["", NO_MEMORY])
def test_a_dead_instrument_clears_nothing_even_after_a_cut(start, memory):
    room = tly()
    plant = start(memory + ROOM, room)
    after(plant, room, 0x207, HI)
    plant.close(2)
    room.alive = False
    plant.power(False)
    plant.set_input(2, False)
    plant.start()
    assert plant.alarms()[:2] in ([[17], [17, 300]] if memory else [[17, 2]])
    assert plant.relay()
    plant.run(LOSS_MS)
    plant.command("QT")
    assert plant.alarms() == [17, 300]
    room.alive = True
    assert after(plant, room, 0x207, 0) == ([] if memory else [17, 300])
    plant.command("QT")
    assert plant.alarms() == []


def test_it_outlasts_a_change_of_mode_and_a_reset_of_codes(start):
    room = tly()
    plant = start(ROOM, room)
    after(plant, room, 0x207, HI)
    room.alive = False
    assert plant.command("W200") == "WOK"
    assert plant.command("s" + "0" * 16 + "NPS") == "sOK"
    plant.command("W400")
    plant.command("QT")
    assert set(plant.alarms()) - {300} == {17}


def test_a_number_that_is_shared_with_an_input(start):
    room = tly()
    text = NO_MEMORY + ROOM.replace("17", "5").replace("300", "6")
    plant = start(text, room, head='panel = "visual16"' + HEAD)
    for contact, bits in ((1, 0), (1, HI), (0, HI), (1, HI), (1, 0), (0, 0)):
        plant.set_input(5, contact)
        room.registers[0x207] = bits
        plant.run(400)
        assert plant.relay() == bool(contact or bits)


def test_chatter_stops_wearing_the_ring(start):
    room = tly()
    plant = start(NO_MEMORY + ROOM, room)
    plant.set_pass_us(5000)

    def ring_writes(changes):
        plant.take_eeprom_writes()
        for _ in range(changes):
            room.registers[0x207] ^= HI
            plant.run(280)
        return len(writes_beside_log(plant))

    assert ring_writes(150) > 100
    assert ring_writes(30) < 8


def test_the_overview_names_the_alarms_that_have_no_window(start):
    room = tly()
    plant = start("[alarms]\noverview = true\n" + ROOM, room)

    def second_rows():
        """Those that two looks in a row agree on: one may fall into a redraw."""
        return {one[1] for one, other in pairwise(plant.screens(2500)) if one[1] == other[1]}

    plant.close(2)
    after(plant, room, 0x207, HI)
    assert second_rows() == {"1234567890123456", "+ 017"}
    for number in (20, 21, 22):
        plant.command(f"W{number:03}")
    assert second_rows() == {"1234567890123456", "+ 022 021 020 .."}
    after(plant, room, 0x207, 0)
    plant.command("QT")
    assert second_rows() == {"1234567890123456"}


def test_idle_code_inputs_do_not_cover_it_after_a_change_of_mode(start):
    room = tly()
    plant = start(ROOM, room)
    after(plant, room, 0x207, HI)
    plant.command("s" + "0" * 16 + "NPS")
    plant.run(200)
    assert plant.lines()[0] == "ALLARMI PRESENTI"


def test_alarm_0_left_over_from_a_code_mode_does_not_upset_a_bouncing_contact(start):
    room = tly()
    plant = start('[settings]\nmode = "binary"\n' + ROOM.replace("17", "0"), room)
    after(plant, room, 0x207, HI)
    plant.command("s" + "0" * 16 + "OPS")
    for number, closed, at_ms in ((1, True, 1), (2, True, 3), (1, False, 6), (1, True, 9)):
        plant.set_input(number, closed, after_ms=at_ms)
    plant.run(100)
    assert [plant.command(f"A0{place}") for place in (1, 2, 3)] == ["000", "001", "002"]


def test_a_muted_alarm_whose_condition_returns_sounds_again(start):
    room = tly()
    plant = start(ROOM, room)
    after(plant, room, 0x207, HI)
    plant.tap("MUTE")
    after(plant, room, 0x207, 0)
    assert not plant.relay()
    after(plant, room, 0x207, HI)
    assert plant.relay()


def test_a_condition_that_ends_while_the_power_is_off_is_recorded(start):
    room = tly()
    plant = start('[ports.serial]\nprotocol = "modbus"\n' + ROOM, room)
    room.registers[0x207] = HI
    plant.run(400)
    room.registers[0x207] = 0
    plant.power_cycle().run(ROUND_MS)
    assert [kind for kind, number in Reader(plant.board, "serial").story() if number == 17] == [
        1,
        2,
    ]
