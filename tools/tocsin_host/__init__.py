"""The `tocsin` command: build, flash and simulate."""
