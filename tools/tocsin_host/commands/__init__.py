"""The subcommands of `tocsin` that work with a running panel."""
