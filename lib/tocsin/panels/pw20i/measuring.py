"""The measuring chain. It takes the load through every stage, by the clock, and queues the values.

    load → filter → mean → LIC → LDW, LWT, CWT → zero → tare → NOV → RSN → trigger, limit values

Up to NOV everything is in millionths. From there on it is in digits, as an ASCII value shows them.
No step of a sum outgrows 32 bits, so every runtime gives the same result. Only `restart` allocates.
docs/pw20i-measuring.md describes each stage.
"""

from array import array

from tocsin.core.ticks import elapsed
from tocsin.core.viper import const, micropython
from tocsin.modbus.signals import UNSET
from tocsin.panels.pw20i.filters import LARGEST_LOAD, Filter
from tocsin.panels.pw20i.trigger import Trigger
from tocsin.panels.pw20i.values import (
    ASF,
    CWT,
    FMD,
    ICR,
    IMD,
    LDW,
    LIC,
    LIV,
    LWT,
    NOMINAL,
    NOV,
    RSN,
    TAS,
    TAV,
    TAV_SCALE,
    TRC,
)
from tocsin.panels.pw20i.zero import Zero

# The bits of the status byte.
NET_OVER = const(1)
GROSS_OVER = const(2)
CONVERTER_OVER = const(4)
STILL = const(8)
OVER = const(0x07)  # any of the three
LIMIT_1 = const(16)
LIMIT_2 = const(32)
TRIGGERED = const(64)
GAP = const(192)  # values were lost before this one

OVERFLOW = const(1_638_399)  # values are held within plus and minus this
NO_VALUE = const(-1_638_400)  # from MAV, when there is no new result


_MOST = const(8_000_000)


@micropython.viper
def scale(value: int, times: int, over: int) -> int:
    """`value * times / over`, with halves away from zero, and held within ±_MOST.

    Each has at most 24 bits and a sign, but for `times`, which is never negative. `over` is not 0.
    """
    sign = 1
    if value < 0:
        value = 0 - value
        sign = -1
    if over < 0:
        over = 0 - over
        sign = 0 - sign
    if times != over:
        # Long division of the product, which is formed six bits of `times` at a time.
        whole = 0
        rest = 0
        shift = 18
        while shift >= 0 and whole <= _MOST:
            rest = (rest << 6) + value * ((times >> shift) & 63)
            digit = rest // over
            rest -= digit * over
            whole = (whole << 6) + digit
            shift -= 6
        value = whole
        if rest + rest >= over:
            value += 1
    if value > _MOST:
        value = _MOST
    return value * sign


@micropython.viper
def nearest(value: int, step: int, largest: int) -> int:
    """The nearest multiple of `step`, with halves away from zero, but held within ±`largest`."""
    sign = 1
    if value < 0:
        value = 0 - value
        sign = -1
    value = (value + (step >> 1)) // step * step
    if value > largest:
        value = largest
    return value * sign


_CONVERTER_RANGE = const(1_599_999)
_SAMPLE_THIRDS = const(5000)  # of a µs
_LONGEST_PAUSE_US = const(10_000_000)
_QUEUE = const(32)


class Chain:
    """To be read from outside, all as of the newest value:

    - `value` and `status`: what MSV would send. `gross` and `net` are in digits too.
    - `linear`: the load before the user's characteristic, which is what LDW and LWT measure.
    - `count`: of the values formed. It wraps at 16 bits.
    - `waiting`: how many values `take` has to give.
    - `has_result`: whether `take_result` has a new one.
    - `result_overflows`: the status bits of those among the values in it.
    """

    def __init__(self, values: "array[int]") -> None:
        self._values = values
        self._filter = Filter()
        self._queue = array("i", bytes(4 * _QUEUE))
        self.count = 0
        self.restart()

    def restart(self) -> None:
        """As at power-on, with the settings as they are now."""
        self._zero = Zero(self._values)
        self._trigger = Trigger(self._values)
        self._then_us = -1
        self._thirds = 0  # of a µs, since the last sample
        self._filtered = self._overload = self._limits = self.status = 0
        self._result = NO_VALUE
        self.has_result = False
        self._gap = self.waiting = self.result_overflows = 0
        self.reconfigure()

    def reconfigure(self) -> None:
        """Call this after any change of the settings. What they leave alone goes on undisturbed."""
        values = self._values
        self._filter.choose(values[FMD], values[ASF], values[ICR])
        self._zero.reconfigure()
        self._trigger.reconfigure()
        self._digits = values[NOV] or NOMINAL
        self._tare = scale(values[TAV], NOMINAL, values[TAV_SCALE] or NOMINAL)
        self._curved = values[LIC] or values[LIC + 2] or values[LIC + 3]
        self._curved |= values[LIC + 1] - NOMINAL
        self._calibrate()
        status = self._weigh() | self.status & (CONVERTER_OVER | STILL)
        if self._then_us >= 0:  # before the first load, a limit value would hold on to a false 0
            self._judge(status)
        if not values[TRC]:
            self.has_result = False

    def advance(self, now_us: int, load: int) -> None:
        """Take all the samples that are due. Nothing is measured while the load is UNSET."""
        if load == UNSET:
            self._then_us = -1
            return
        overload = 0
        if not -_CONVERTER_RANGE <= load <= _CONVERTER_RANGE:
            overload = CONVERTER_OVER
            load = max(-LARGEST_LOAD, min(load, LARGEST_LOAD))
        stage = self._filter
        if self._then_us < 0:
            self._then_us = now_us
            self._filtered = load
            stage.begin(load)
            self.reconfigure()
        passed = elapsed(now_us, self._then_us)
        if passed:
            self._then_us = now_us
        thirds = self._thirds + 3 * (passed if passed < _LONGEST_PAUSE_US else _LONGEST_PAUSE_US)
        self._thirds = thirds % _SAMPLE_THIRDS
        due = thirds // _SAMPLE_THIRDS
        while due:
            count = due if due < stage.wanted else stage.wanted
            due -= count
            stage.feed(load, count)
            self._overload |= overload
            if not stage.wanted:
                self._finish()

    def take(self) -> int:
        """The oldest value that is `waiting`, shifted left by 8 bits, with its status in those."""
        entry = self._queue[self.count - self.waiting & _QUEUE - 1] | self._gap
        self.waiting -= 1
        self._gap = 0
        return entry

    def tare(self) -> bool:
        """TAR: the gross value becomes the tare, and net is shown. Refused beyond the range."""
        if self.status & (GROSS_OVER | CONVERTER_OVER):
            return False
        self._values[TAS] = 0
        self._store_tare(self._calibrated - self._zero.offset, NOMINAL)
        return True

    def set_tare(self, digits: int) -> None:
        self._store_tare(digits, self._values[NOV] or NOMINAL)

    def tare_digits(self) -> int:
        return scale(self._values[TAV], self._digits, self._values[TAV_SCALE] or NOMINAL)

    def recalibrate(self) -> None:
        """After a new characteristic, on which the old zero and tare mean nothing."""
        self._zero.clear()
        self.set_tare(0)

    def set_input(self, high: bool) -> None:
        """The level of the trigger input."""
        self._trigger.set_input(high)

    def take_result(self) -> int:
        """MAV: the trigger's result, once. Otherwise NO_VALUE."""
        fresh = self.has_result
        self.has_result = False
        return self._result if fresh else NO_VALUE

    def _store_tare(self, tare: int, full_scale: int) -> None:
        self._values[TAV] = tare
        self._values[TAV_SCALE] = full_scale
        self.reconfigure()

    def _finish(self) -> None:
        values = self._values
        self._filtered = self._filter.mean()
        self._calibrate()
        self._zero.follow(self._calibrated, 0 if values[TAS] else self._tare, self._filter.period)
        status = self._weigh() | self._overload
        self._overload = 0
        if values[TRC] and self._trigger.follow(self.value, status):
            self._result = nearest(self._trigger.mean, values[RSN], OVERFLOW)
            self.result_overflows = self._trigger.overflows
            self.has_result = True
        if self._zero.still:
            status |= STILL
        self._judge(status)
        self._queue[self.count & _QUEUE - 1] = self.value << 8 | self.status
        self.count = self.count + 1 & 0xFFFF
        if self.waiting < _QUEUE:
            self.waiting += 1
        else:
            self._gap = GAP

    def _calibrate(self) -> None:
        values = self._values
        linear = load = self._filtered
        if self._curved:
            size = abs(load)
            unit = -NOMINAL if load < 0 else NOMINAL
            linear = values[LIC + 2] + scale(values[LIC + 3], size, unit)
            linear = values[LIC + 1] + scale(linear, size, unit)
            linear = values[LIC] + scale(linear, size, unit)
        self.linear = linear
        self._calibrated = scale(linear - values[LDW], values[CWT], values[LWT] - values[LDW] or 1)

    def _weigh(self) -> int:
        """Form the values in digits. Returns the bits of those that are out of range."""
        step = self._values[RSN]
        load = self._calibrated - self._zero.offset
        self.net = self.gross = nearest(scale(load, self._digits, NOMINAL), step, OVERFLOW)
        status = 0
        if not (-OVERFLOW < load < OVERFLOW and -OVERFLOW < self.gross < OVERFLOW):
            status = GROSS_OVER | NET_OVER
        if self._tare:
            load -= self._tare
            self.net = nearest(scale(load, self._digits, NOMINAL), step, OVERFLOW)
            status &= GROSS_OVER
            if not (-OVERFLOW < load < OVERFLOW and -OVERFLOW < self.net < OVERFLOW):
                status |= NET_OVER
        self.value = self.gross if self._values[TAS] else self.net
        return status

    def _judge(self, status: int) -> None:
        """Complete the status with the limit values and the trigger."""
        values = self._values
        limits = self._limit(LIV, LIMIT_1) if values[LIV] else 0
        if values[LIV + 4]:
            limits |= self._limit(LIV + 4, LIMIT_2)
        self._limits = limits
        if values[IMD] and self._trigger.running:
            status |= TRIGGERED
        self.status = status | limits

    def _limit(self, at: int, bit: int) -> int:
        source = self._values[at + 1]
        value = self._result if source == 2 else self.gross if source else self.net
        on = self._values[at + 2]
        off = self._values[at + 3]
        if value == NO_VALUE:
            return 0
        if on < off:
            return bit if value < on else 0 if value > off else self._limits & bit
        return bit if value > on else 0 if value < off else self._limits & bit
