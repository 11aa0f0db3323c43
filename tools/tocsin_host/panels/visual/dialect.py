"""The words that both VISUAL dialects use."""

from tocsin_host.dialects.notation import quoted

WIDTH = 16
LONGEST_NOISE = 256  # bytes in one frame
FIXED_TEXTS = ("the counter's line", "idle line 1", "idle line 2")
MODES = {"O": "ON/OFF", "B": "BCD", "N": "binary"}
VIEWS = {"P": "first event", "S": "sequence"}
MEMORIES = {"S": "memory on", "N": "memory off"}


def closed_inputs(letters: bytes) -> str:
    closed = [str(at) for at, letter in enumerate(letters, start=1) if letter == ord("C")]
    return f"inputs closed: {', '.join(closed)}" if closed else "all inputs open"


def fixed_text(row: int, text: bytes) -> str:
    return f"store {FIXED_TEXTS[row] if row < len(FIXED_TEXTS) else 'a text'}: {quoted(text)}"


def too_long(text: bytes) -> str:
    return f"the text has {len(text)} characters, and {WIDTH} fit" if len(text) > WIDTH else ""
