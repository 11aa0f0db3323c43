"""The QTP 03, as the host tools know it."""
