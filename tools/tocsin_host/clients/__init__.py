"""Talking to a panel, or to an instrument, over a serial port of this computer."""
