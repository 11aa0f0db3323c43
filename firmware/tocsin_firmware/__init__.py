"""The part of Tocsin that touches `machine` and `asyncio`."""
