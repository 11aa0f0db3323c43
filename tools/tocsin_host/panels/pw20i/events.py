"""The words for the settings that a PW20i logs as changed."""

from tocsin.alarms.events import ALL

SETTINGS = (
    (range(1), "saved by TDD1", 0),
    (range(1, 2), "characteristic", 0),
    (range(2, 3), "linearisation", 0),
    (range(3, 4), "password, LFT, ZSE or CRC", 0),
    (range(4, 5), "type or unit", 0),
    (range(ALL, ALL + 1), "factory settings", 0),
)
