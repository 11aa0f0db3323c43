"""What the two VISUAL panels share: alarms, texts, screens and menus."""
