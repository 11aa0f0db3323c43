"""Strict models of the chips around the processor. They run on CPython and on MicroPython.

A model keeps no clock: it is told the time, in microseconds, with each event. It reports a breach
of its data sheet to the `complain` function that it was given, and carries on as the chip might.
"""
