"""The Tecnologic TLY refrigeration controller. See docs/tly.md."""
