"""Files on the PC: size limits, TOML and CSV, and where Tocsin's own files are."""
