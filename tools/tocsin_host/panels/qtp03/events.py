"""The words for the settings that a QTP 03 logs as changed."""

from tocsin.alarms.events import ALL

SETTINGS = (
    (range(1), "local set-up", 0),
    (range(1, 2), "presence byte", 0),
    (range(2, 5), "code of key {}", 1),
    (range(5, 8), "role of IO{}", 4),
    (range(8, 9), "key click", 0),
    (range(20, 28), "user character {}", 20),
    (range(30, 39), "presentation {}", 30),
    (range(100, 197), "message {}", 100),
    (range(ALL, ALL + 1), "all data initialised", 0),
)
