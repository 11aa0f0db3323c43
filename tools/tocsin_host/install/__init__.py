"""Compiling the firmware, and getting it into a folder or onto a board."""
