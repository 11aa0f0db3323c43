"""The AITA VISUAL16 alarm display."""
