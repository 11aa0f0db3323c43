"""A VISUAL panel as the master of a line of instruments. See docs/instruments.md."""
