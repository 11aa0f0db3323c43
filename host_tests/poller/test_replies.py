"""Replies that are lost, late or doubled neither hide an alarm nor raise another register's."""

from itertools import cycle

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from poller.plant import LOSS_MS, ROUND_MS, Cell, Server
from recorder.reader import Reader

MODBUS_PORT = '[ports.serial]\nprotocol = "modbus"\n'
METER = '[alarms]\nmemory = false\n[[instruments]]\ntype = "modbus"\naddress = 7\n'
NO_ANSWER = 'alarms.99 = "no answer"\n'
ON, OFF = 1, 2

# A fate lists the delays, in ms, after which a reply's copies come. The time-out is 200 ms.
PROMPT, LOST = (0,), ()
DELAYS = st.integers(1, 78).map(lambda tens: 10 * tens)
FATES = st.one_of(st.just(PROMPT), st.just(LOST), st.tuples(DELAYS), st.tuples(st.just(0), DELAYS))


class Gateway(Server):
    """Replies meet the fates in turn, and may overtake each other. It ignores a hasty request."""

    def __init__(self, registers, fates=(PROMPT,), rest_ms=0):
        super().__init__(7, registers)
        self.fates, self.rest_ms = cycle(fates), rest_ms
        self._replied_at = None

    def replies(self, frame, now_us):
        hasty = self._replied_at and now_us - self._replied_at < 1000 * self.rest_ms
        if hasty or not (reply := self.hear(frame)):
            return []
        self._replied_at = now_us
        return [(now_us + 1000 * delay_ms, reply) for delay_ms in next(self.fates)]


def thresholds(count):
    return "".join(
        f"alarms.{17 + n} = {{ register = {100 * n}, above = 500 }}\n" for n in range(count)
    )


def story(plant):
    return [
        it for it in Reader(plant.board, "serial").story() if it[0] in (ON, OFF) and it[1] != 99
    ]


def test_a_meter_that_needs_a_rest_between_requests(start):
    plant = start(METER + thresholds(2) + NO_ANSWER, Gateway({0: 0, 100: 900}, rest_ms=60))
    plant.run(1500)
    assert plant.alarms() == [18]


@pytest.mark.parametrize("count", [2, 4, 8])
@pytest.mark.parametrize("every", [2, 4, 8])
def test_a_gateway_that_loses_replies_in_step_with_the_round(start, count, every):
    meter = Gateway({100 * n: 900 for n in range(count)}, [PROMPT] * (every - 1) + [LOST])
    plant = start(METER + thresholds(count) + NO_ANSWER, meter)
    plant.run(1300 * count)
    assert sorted(plant.alarms()) == list(range(17, 17 + count))


@pytest.mark.slow
def test_each_alarm_follows_its_own_register_whatever_befalls_the_replies(start):
    @settings(max_examples=25)
    @given(
        st.lists(FATES, max_size=5),
        st.sampled_from([0, 60, 100]),
        st.lists(st.booleans(), min_size=2, max_size=3),
    )
    @example([(0, 50), LOST], 0, [True, False])
    @example([(0, 40)] * 5, 0, [False, True, False])
    @example([(230,)] * 5, 0, [False, True])
    @example([LOST] * 5, 0, [True, False, True])
    def check(fates, rest_ms, high):
        meter = Gateway({100 * n: 900 * it for n, it in enumerate(high)}, [*fates, PROMPT], rest_ms)
        plant = start(MODBUS_PORT + METER + thresholds(len(high)) + NO_ANSWER, meter)
        plant.set_pass_us(2500)
        # A sweep waits out four time-outs for each register, besides the requests that fail.
        sweep_ms = len(high) * (1100 + 250 * len(fates))
        plant.run(2 * sweep_ms)
        raised = [(ON, 17 + n) for n, it in enumerate(high) if it]
        assert sorted(story(plant)) == raised
        meter.registers = {register: 900 - value for register, value in meter.registers.items()}
        plant.run(2 * sweep_ms)
        turned = [(OFF if it else ON, 17 + n) for n, it in enumerate(high)]
        assert sorted(story(plant)[len(raised) :]) == sorted(turned)
        plant.power(False)

    check()


def test_a_register_that_is_never_answered_starves_no_other(start):
    meter = Gateway({0: 0, 100: 0, 200: 0})
    hear = meter.hear
    meter.hear = lambda frame: b"" if frame[3] == 100 else hear(frame)
    plant = start(METER + thresholds(3) + NO_ANSWER, meter)
    plant.run(LOSS_MS)
    meter.registers |= {0: 900, 200: 900}
    plant.run(4000)
    assert sorted(plant.alarms()) == [17, 19, 99]


@pytest.mark.parametrize(
    ("keys", "no_reading"),
    [
        ("format = 's16', invalid = -32768", -32768),
        ("format = 's16', invalid = [0x7FFF, 0x8000]", -32768),
        ("invalid = -1", 0xFFFF),
        ("format = 's32', word_order = 'low first', invalid = -2147483648", -(2**31)),
    ],
)
def test_no_reading_neither_raises_nor_ends_an_alarm(start, keys, no_reading):
    meter = Server(7, {0: 0, 1: 0})
    field = f'values.idle = {{ register = 0, {keys} }}\n[texts]\nidle1 = "####"\n'
    plant = start(METER + f"alarms.17 = {{ register = 0, above = 500, {keys} }}\n" + field, meter)
    for value, stands in [(no_reading, 0), (900, 1), (no_reading, 1), (3, 0), (no_reading, 0)]:
        meter.registers = {0: value, 1: value >> 16}
        plant.run(ROUND_MS)
        assert plant.relay() == stands
    assert plant.lines()[0] == "----"


@pytest.mark.parametrize("overload", [1, 2, 4])
def test_the_weight_of_an_overloaded_cell_is_no_reading(start, overload):
    cell = Cell()
    plant = start(
        '[alarms]\nmemory = false\n[[instruments]]\ntype = "pw20i"\naddress = 31\n'
        'alarms.17 = { value = "weight", below = 100 }\nvalues.idle = "weight"\n'
        '[texts]\nidle1 = "#####"\n',
        cell,
    )
    cell.weight, cell.status = 20000, 8 + overload
    plant.run(ROUND_MS)
    assert plant.relay()
    cell.status = 8
    plant.run(ROUND_MS)
    assert (plant.relay(), plant.lines()[0]) == (False, "20000")
    cell.status = 8 + overload
    plant.run(ROUND_MS)
    assert plant.lines()[0] == "-----"


@pytest.mark.parametrize("alarm", ["", NO_ANSWER])
def test_silence_is_a_fault_unless_it_has_an_alarm(start, alarm):
    meter = Server(7, {0: 0})
    plant = start(METER + thresholds(1) + alarm, meter)
    assert plant.state()["healthy"]
    meter.alive = False
    plant.run(LOSS_MS)
    assert plant.state()["healthy"] == bool(alarm)
    assert (["GUASTO STRUMENTO", "non risponde"] in plant.screens(4000)) != bool(alarm)
    meter.alive = True
    plant.run(ROUND_MS)
    assert plant.state()["healthy"]
