"""How many contacts and outputs a checked board has. The rig uses this on MicroPython too."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Section = dict[str, Any]

EXPANDER_PINS = {"pcf8574": 8, "pcf8575": 16, "tca9554": 8, "tca9555": 16, "mcp23017": 16}
_MCP23017_INPUTS = 14


def banks_of(board: "Section", name: str) -> "list[Section]":
    """`inputs` and `outputs` may each be one section or a list of them."""
    banks = board.get(name, [])
    return banks if isinstance(banks, list) else [banks]


def chip_size(driver: str, name: str) -> int:
    inputs = name != "outputs"
    return _MCP23017_INPUTS if inputs and driver == "mcp23017" else EXPANDER_PINS[driver]


def bank_size(bank: "Section", name: str) -> int:
    if "addresses" in bank:
        return len(bank["addresses"]) * chip_size(bank["driver"], name)
    return int(bank.get("count", len(bank.get("pins", ()))))


def count_of(board: "Section", name: str) -> int:
    return sum(bank_size(bank, name) for bank in banks_of(board, name))
