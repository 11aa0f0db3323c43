"""Transcripts of a serial line: reading, recording and replaying them (docs/bench.md)."""
