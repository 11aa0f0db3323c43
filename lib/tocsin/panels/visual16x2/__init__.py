"""The AITA VISUAL16X2 alarm display."""
