"""Chip drivers. Each is handed its bus, its pins and a clock."""
