"""The front-key menus. Each is imported when it is first opened."""
