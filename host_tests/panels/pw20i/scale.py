"""The chain on its own, a sample at a time if need be. This runs on MicroPython too."""

from tocsin.panels.pw20i.measuring import Chain
from tocsin.panels.pw20i.output import LONGEST_VALUE, put_value
from tocsin.panels.pw20i.values import (
    ASF,
    COF,
    CWT,
    FMD,
    ICR,
    LDW,
    LIC,
    LWT,
    NOV,
    RSN,
    TAS,
    TAV,
    factory,
)

_INDEXES = {"ASF": ASF, "COF": COF, "CWT": CWT, "FMD": FMD, "ICR": ICR, "LDW": LDW, "LIC": LIC}
_INDEXES.update({"LWT": LWT, "NOV": NOV, "RSN": RSN, "TAS": TAS, "TAV": TAV})
_START_US = (1 << 30) - 100_000  # just before the ticks wrap


class Scale:
    def __init__(self, settings, load=0):
        self.values = factory()
        for name, setting in settings.items():
            for place, value in enumerate(setting if isinstance(setting, list) else [setting]):
                self.values[_INDEXES[name] + place] = value
        self.chain = Chain(self.values)
        self._samples = 0
        self.hold(load, 0)

    def hold(self, load, samples):
        """The values that come out, each with its status."""
        self._samples += samples
        self.chain.advance(_START_US + (self._samples * 5000 + 2) // 3 & 0x3FFFFFFF, load)
        return [divmod(self.chain.take(), 256) for _ in range(self.chain.waiting)]

    def weigh(self, loads):
        return [value for load in loads for value, _ in self.hold(load, 1)]


def play(settings, steps):
    """All the bytes that come out for the steps, which are (load, samples)."""
    scale = Scale(settings, steps[0][0])
    out = bytearray(LONGEST_VALUE)
    sent = []
    for load, samples in steps:
        for value, status in scale.hold(load, samples):
            sent += list(out[: put_value(out, 0, scale.values, value, status, False)])
    return sent
