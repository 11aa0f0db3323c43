"""Text for people: likely misspellings, and what is safe to print."""
