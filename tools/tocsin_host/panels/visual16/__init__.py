"""The VISUAL16, as the host tools know it."""
