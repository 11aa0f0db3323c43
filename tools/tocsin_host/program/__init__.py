"""Getting a project onto a panel: one plan, sent over a line or left as a file for the firmware."""
