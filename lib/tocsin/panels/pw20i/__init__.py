"""The HBM PW20i load cell. See docs/pw20i.md."""
