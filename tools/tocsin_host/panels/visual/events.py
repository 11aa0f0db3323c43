"""The words for the settings that a VISUAL logs as changed."""

SETTINGS = (
    (range(512), "text of message {}", 0),
    (range(512, 513), "counter or idle text", 0),
    (range(600, 601), "parameters", 0),
    (range(601, 602), "alarm handling", 0),
    (range(602, 603), "alarm schedule", 0),
    (range(610, 626), "options of input {}", 609),
)
