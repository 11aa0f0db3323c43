"""The alarm engine and what follows it: the event log, the stored list and the healthy output."""
