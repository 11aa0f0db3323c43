"""What the two VISUAL panels share."""
