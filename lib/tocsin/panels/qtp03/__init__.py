"""The grifo QTP 03 terminal. See docs/qtp03.md."""
