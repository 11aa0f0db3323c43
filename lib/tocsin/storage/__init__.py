"""Checksummed, versioned data that survives a power cut. See docs/storage.md."""
