"""Bytes in, commands out. No module here does I/O."""
