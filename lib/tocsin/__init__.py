"""Tocsin's logic. The same files run on MicroPython and on CPython."""

VERSION = "0.2.0"
