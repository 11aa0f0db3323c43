"""The VISUAL16X2, as the host tools know it."""
