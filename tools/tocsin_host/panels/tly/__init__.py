"""The TLY, as the host tools know it."""
