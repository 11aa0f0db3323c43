"""Debounced inputs, keys and serial ports."""
