"""Each protocol, as the bench tools speak and read it."""
