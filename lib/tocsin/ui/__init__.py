"""The screen buffer, and the views that cover a panel's own screen."""
