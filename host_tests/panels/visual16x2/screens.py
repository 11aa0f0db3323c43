"""The factory screens, as `Operator.lines` gives them on two rows, and the way into the menus."""

IDLE = ["NESSUN  ALLARME", "PRESENTE"]

PARAMETERS = ("RESET", "PLUS")
TEXTS = ("RESET", "MINUS")
INPUT_TEST = ("RESET", "LEFT")


def counter(count):
    return ["ALLARMI PRESENTI", f"      >{count:02}<"]


def message(number):
    return [f"ALLARME {number:03}", ""]


def open_menu(panel, keys):
    panel.hold(*keys, ms=5100)


def leave_menu(panel):
    panel.tap("AUX", "RESET")


def after(panel, *keys):
    """Tap the keys one by one. Returns the screen after each."""
    screens = []
    for key in keys:
        panel.tap(key)
        screens.append(panel.lines())
    return screens
