"""The PW20i, as the host tools know it."""
