"""Tells which levels of the code inputs belong to a pulse that waits for them to rest.

A PLC ends a code together with its pulse, and no two outputs switch at quite the same moment.
So a change that begins just before the pulse's end, or after it, belongs to the next code.
"""

from tocsin.core.ticks import WRAP
from tocsin.core.viper import const
from tocsin.io.inputs import INPUTS

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.io.inputs import Inputs

_SKEW_US = const(4000)


class Strobe:
    def __init__(self) -> None:
        self.levels = 0
        self.restless = 0  # the inputs whose level is still in doubt

    def follow(self, inputs: "Inputs", line: int) -> None:
        """Call as an input comes to rest. A pulse waits on the input `line`, unless that is -1."""
        levels = inputs.levels()
        restless = inputs.restless()
        later = 0
        if line >= 0 and (restless | ~levels) >> line & 1:
            changing = (restless | levels ^ self.levels) & ~(1 << line)
            end_us = inputs.first_edge(line) - _SKEW_US
            for index in range(INPUTS):
                if changing >> index & 1 and inputs.first_edge(index) - end_us & WRAP < WRAP >> 1:
                    later |= 1 << index
        self.levels = self.levels & later | levels & ~later
        self.restless = restless & ~later
