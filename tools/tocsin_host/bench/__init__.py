"""`make bench`: the time and memory budgets, measured on the emulated Pico. See docs/timing.md."""
