"""The measuring chain, from the load to a value and its status. See docs/pw20i-measuring.md."""
