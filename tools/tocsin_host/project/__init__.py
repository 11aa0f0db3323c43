"""Project files: reading, checking and writing them."""
