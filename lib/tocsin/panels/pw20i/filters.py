"""Both families of filters, and the mean that follows them, at 600 samples a second.

The standard filter is two equal first-order lags. Each keeps what its division leaves over, so it
arrives at a steady load exactly. The fast filter is seven equal moving averages.

Samples are kept with an offset that makes them positive, because a 64-bit MicroPython reads a
`ptr32` without its sign.
"""

from array import array

from tocsin.core.viper import const, micropython, ptr32

RATE = const(600)
LARGEST_LOAD = const(2_000_000)  # the difference of two, times any gain, fits 32 bits

# By ASF. In 1024ths, the share of the way that a lag goes with each sample.
_GAINS = (0, 483, 259, 125, 65, 33, 17, 8, 4, 4)
# Of a moving average, in samples. A length of 1 is no filter, and serves both families as ASF0.
_LENGTHS = (1, 6, 9, 12, 15, 21, 26, 30, 35, 41)
_LAGS = const(2)
_AVERAGES = const(7)
_LONGEST = const(41)

_GAIN = const(0)
_LENGTH = const(1)  # 0 selects the lags
_STRIDE = const(2)  # the mean takes one sample of so many
_SKIPPED = const(3)
_SUM = const(4)  # for the mean
_OUTPUT = const(5)
_OLDEST = const(6)  # where in _HISTORY
_LEVELS = const(7)  # for each lag, like the next
_RESTS = const(9)
_TOTALS = const(11)  # for each moving average
_HISTORY = const(18)  # for each past sample, what went into each moving average


@micropython.viper
def _run(state: ptr32, sample: int, count: int) -> int:
    gain = state[_GAIN]
    length = state[_LENGTH]
    while count > 0:
        count -= 1
        level = sample
        stage = 0
        if length:
            oldest = state[_OLDEST]
            while stage < _AVERAGES:
                total = state[_TOTALS + stage] + level - state[_HISTORY + oldest + stage]
                state[_TOTALS + stage] = total
                state[_HISTORY + oldest + stage] = level
                level = (total + (length >> 1)) // length
                stage += 1
            state[_OLDEST] = (oldest + _AVERAGES) % (length * _AVERAGES)
        else:
            while stage < _LAGS:
                move = (level - state[_LEVELS + stage]) * gain + state[_RESTS + stage]
                level = state[_LEVELS + stage] + (move >> 10)
                state[_LEVELS + stage] = level
                state[_RESTS + stage] = move & 1023
                stage += 1
        state[_OUTPUT] = level
        skipped = state[_SKIPPED] + 1
        if skipped == state[_STRIDE]:
            skipped = 0
            state[_SUM] = state[_SUM] + level
        state[_SKIPPED] = skipped
    return 0


@micropython.viper
def _rest_at(state: ptr32, sample: int) -> int:
    """As if the sample had always been this one."""
    length = state[_LENGTH]
    state[_OUTPUT] = sample
    state[_OLDEST] = 0
    for lag in range(_LAGS):
        state[_LEVELS + lag] = sample
        state[_RESTS + lag] = 512
    for average in range(_AVERAGES):
        state[_TOTALS + average] = sample * length
    for past in range(_AVERAGES * length):
        state[_HISTORY + past] = sample
    return 0


class Filter:
    """A value takes `period` samples, of which `wanted` are still to come."""

    def __init__(self) -> None:
        self._state = array("i", bytes(4 * (_HISTORY + _AVERAGES * _LONGEST)))
        self._state[_OUTPUT] = LARGEST_LOAD
        self._choice = -1
        self._halvings = 0
        self.period = self.wanted = 1

    def choose(self, fast: int, stage: int, halvings: int) -> None:
        """Take FMD, ASF and ICR. Another filter goes on from where the last one was."""
        state = self._state
        choice = stage << 1 | fast
        if choice == self._choice and halvings == self._halvings:
            return
        if choice != self._choice:
            state[_GAIN] = _GAINS[stage]
            state[_LENGTH] = _LENGTHS[stage] if fast or not stage else 0
            state[_STRIDE] = stage if fast and stage else 1
            _rest_at(state, state[_OUTPUT])
        self._choice = choice
        self._halvings = halvings
        self.period = self.wanted = state[_STRIDE] << halvings
        state[_SUM] = state[_SKIPPED] = 0

    def begin(self, load: int) -> None:
        state = self._state
        _rest_at(state, load + LARGEST_LOAD)
        state[_SUM] = state[_SKIPPED] = 0
        self.wanted = self.period

    def feed(self, load: int, count: int) -> None:
        """At most `wanted` samples of one load, which is within ±LARGEST_LOAD."""
        _run(self._state, load + LARGEST_LOAD, count)
        self.wanted -= count

    def mean(self) -> int:
        """The value, once no more samples are wanted. The next one begins."""
        total = self._state[_SUM]
        self._state[_SUM] = 0
        self.wanted = self.period
        return (total + (1 << self._halvings >> 1) >> self._halvings) - LARGEST_LOAD
