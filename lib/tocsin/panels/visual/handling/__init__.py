"""Alarm handling beyond the originals'. It is imported when a setting or a master asks for it."""
