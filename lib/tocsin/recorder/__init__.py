"""The event log: what happened and when, kept over power cuts."""
