"""How far the load has moved within the last second."""

from array import array

from tocsin.core.viper import const, micropython, ptr32

_SLOT_SAMPLES = const(60)
_SLOTS = const(11)  # ten whole ones, and the one that is being filled
_OFFSET = const(0x1000000)  # keeps what is stored positive, as in filters.py

_AGE = const(0)  # of the newest slot, in samples
_NEWEST = const(1)
_LAST = const(2)
_LOWS = const(3)  # for each slot, like the next
_HIGHS = const(14)


def unknown_motion() -> "array[int]":
    """A state for `note_motion`, in which the last second was anything but still."""
    return array("i", bytes(4 * (_HIGHS + _SLOTS)))


@micropython.viper
def note_motion(state: ptr32, load: int, samples: int) -> int:
    """Take the load that follows the last by `samples`. Returns its distance from the farthest."""
    load += _OFFSET
    newest = state[_NEWEST]
    age = state[_AGE] + samples
    while age >= _SLOT_SAMPLES:
        age -= _SLOT_SAMPLES
        newest = (newest + 1) % _SLOTS
        state[_LOWS + newest] = state[_LAST]
        state[_HIGHS + newest] = state[_LAST]
    state[_AGE] = age
    state[_NEWEST] = newest
    state[_LAST] = load
    if load < state[_LOWS + newest]:
        state[_LOWS + newest] = load
    if load > state[_HIGHS + newest]:
        state[_HIGHS + newest] = load
    farthest = 0
    for slot in range(_SLOTS):
        if load - state[_LOWS + slot] > farthest:
            farthest = load - state[_LOWS + slot]
        if state[_HIGHS + slot] - load > farthest:
            farthest = state[_HIGHS + slot] - load
    return farthest
