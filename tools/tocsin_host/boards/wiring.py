"""Whether a board's pins, buses and addresses can work on its chip.

The board comes from `form.check`: every value has the right type, but any may be absent.
"""

from collections.abc import Collection, Iterator
from itertools import product
from typing import NamedTuple

from tocsin_host.boards.form import Board, sections
from tocsin_host.boards.mcus import MCUS, Mcu
from tocsin_host.boards.sensors import adc_problems
from tocsin_host.chips.banks import count_of
from tocsin_host.errors import one_of

DS3231_ADDRESS = 0x68

# Each part's possible addresses, and how a message puts them.
_I2C_ADDRESSES = {
    "PCF8574": (
        {*range(0x20, 0x28), *range(0x38, 0x40)},
        "0x20 to 0x27, or 0x38 to 0x3F for a PCF8574A",
    ),
    "PCF8575": (set(range(0x20, 0x28)), "0x20 to 0x27"),
    "TCA9554": (
        {*range(0x20, 0x28), *range(0x38, 0x40)},
        "0x20 to 0x27, or 0x38 to 0x3F for a TCA9554A",
    ),
    "TCA9555": (set(range(0x20, 0x28)), "0x20 to 0x27"),
    "MCP23017": (set(range(0x20, 0x28)), "0x20 to 0x27"),
    "24Cxx": (set(range(0x50, 0x58)), "0x50 to 0x57"),
    "DS3231": ({DS3231_ADDRESS}, "0x68"),
}
_FASTEST_HZ = {"PCF8574": 100_000, "24Cxx": 1_000_000}
_FAST_MODE_HZ = 400_000  # for all the others
_ROLES = ("relay", "buzzer", "healthy")
_PIN_KEYS = {
    "i2c": ("sda", "scl"),
    "serial": ("tx", "rx", "enable"),
    "rs485": ("tx", "rx", "enable"),
    "inputs": ("pins", "load", "clock", "data"),
    "outputs": ("pins", "data", "clock", "latch", "enable"),
    "keys": ("pins", "load", "clock", "data"),
    "lcd": ("rs", "e", "data", "backlight"),
    "sensor": ("pins", "clock", "data"),
    "relay": ("pin",),
    "buzzer": ("pin",),
    "healthy": ("pin",),
}
_READ_ONLY = {"serial.rx", "rs485.rx", "inputs.pins", "inputs.data", "keys.pins", "keys.data"}
_READ_ONLY |= {"sensor.pins", "sensor.data"}


class _Use(NamedTuple):
    place: str
    pin: int
    driven: bool


class _Part(NamedTuple):
    place: str
    kind: str
    address: int


def check(board: Board, present: Collection[str]) -> list[str]:
    """The faults of wiring. `present` names the file's sections, the faulty ones too."""
    problems = [*_i2c_problems(board, "i2c" in present), *_output_problems(board, present)]
    if "chip" in board:
        mcu = MCUS[board["chip"]]
        if board.get("arch", mcu.archs[0]) not in mcu.archs:
            problems.append(
                f"arch: an {mcu.title} cannot run {board['arch']!r}. Use {one_of(mcu.archs)}."
            )
        problems += _pin_problems(board, mcu)
        problems += adc_problems(board, mcu)
        problems += _unit_problems(board, mcu)
        problems += _routing_problems(board, mcu)
    return problems


def _numbers(table: Board, key: str) -> list[int]:
    value = table.get(key, [])
    return value if isinstance(value, list) else [value]


def _uses(board: Board) -> Iterator[_Use]:
    for section, keys in _PIN_KEYS.items():
        for (name, table), key in product(sections(board, section), keys):
            pins = _numbers(table, key)
            for position, pin in enumerate(pins, 1):
                entry = f" (entry {position})" if len(pins) > 1 else ""
                yield _Use(f"{name}.{key}{entry}", pin, f"{section}.{key}" not in _READ_ONLY)


def _pin_problems(board: Board, mcu: Mcu) -> Iterator[str]:
    first_use: dict[int, str] = {}
    for use in _uses(board):
        if reason := _unfit(use, mcu):
            yield f"{use.place}: {mcu.pin_name(use.pin)} {reason}."
        if first_use.setdefault(use.pin, use.place) != use.place:
            yield f"{use.place}: {mcu.pin_name(use.pin)} is already used by {first_use[use.pin]}."


def _unfit(use: _Use, mcu: Mcu) -> str | None:
    if use.pin not in mcu.pins:
        return f"does not exist on the {mcu.title}"
    if use.pin in mcu.reserved:
        return f"belongs to {mcu.reserved[use.pin]}"
    if use.pin in mcu.boot_straps:
        return f"is a strapping pin: its level at reset selects {mcu.boot_straps[use.pin]}"
    if use.driven and use.pin in mcu.straps:
        return "is a strapping pin, which cannot be trusted as an output during reset"
    if use.driven and use.pin in mcu.input_only:
        return "is an input only"
    return None


def _unit_problems(board: Board, mcu: Mcu) -> Iterator[str]:
    free = one_of(uart for uart in mcu.uarts if uart != mcu.repl_uart)
    owners: dict[int, str] = {}
    for port in ("serial", "rs485"):
        for uart in _numbers(board.get(port, {}), "uart"):
            if uart not in mcu.uarts:
                yield f"{port}.uart: the {mcu.title} has no UART{uart}. Use {free}."
            elif uart == mcu.repl_uart:
                yield f"{port}.uart: UART{uart} carries the REPL. Use {free}."
            elif owners.setdefault(uart, port) != port:
                yield f"{port}.uart: UART{uart} is already used by {owners[uart]}."
    for unit in _numbers(board.get("i2c", {}), "id"):
        if unit not in mcu.i2c_units:
            yield f"i2c.id: the {mcu.title} has no I2C{unit}. Use {one_of(mcu.i2c_units)}."


def _routing_problems(board: Board, mcu: Mcu) -> Iterator[str]:
    for section, bus, unit_key, units, signals in (
        ("i2c", "I2C", "id", mcu.i2c_units, ("sda", "scl")),
        ("serial", "UART", "uart", mcu.uarts, ("tx", "rx")),
        ("rs485", "UART", "uart", mcu.uarts, ("tx", "rx")),
    ):
        table = board.get(section, {})
        unit = table.get(unit_key)
        if unit not in units:
            continue
        for signal in signals:
            pin = table.get(signal)
            able = [each for each in sorted(mcu.pins) if mcu.routes(signal, unit, each)]
            if pin in mcu.pins and pin not in able:
                yield (
                    f"{section}.{signal}: {mcu.pin_name(pin)} cannot be {signal.upper()} of "
                    f"{bus}{unit}. Use {one_of(map(mcu.pin_name, able))}."
                )


def _output_problems(board: Board, present: Collection[str]) -> Iterator[str]:
    for place, bank in sections(board, "outputs"):
        if bank.get("driver") in ("pcf8574", "pcf8575") and bank.get("active") == "high":
            yield (
                f"{place}.active: a {bank['driver'].upper()}'s pins are high at power-on, so every "
                'load would click. Wire the loads to be on when low, and set "low".'
            )
    count = count_of(board, "outputs")
    owners: dict[int, str] = {}
    for role in _ROLES:
        for number in _numbers(board.get(role, {}), "output"):
            if number > count and (count or "outputs" not in present):
                yield f"{role}.output: the board has {count or 'no'} [[outputs]], so no {number}."
            elif owners.setdefault(number, role) != role:
                yield f"{role}.output: output {number} is already used by {owners[number]}."


def _i2c_problems(board: Board, has_bus: bool) -> Iterator[str]:
    parts = [
        _Part(f"{place}.{key}", table.get("driver", "").upper() or "24Cxx", address)
        for section in ("inputs", "outputs", "keys", "lcd", "eeprom")
        for (place, table), key in product(sections(board, section), ("addresses", "address"))
        for address in _numbers(table, key)
    ]
    if "clock" in board:
        parts.append(_Part("clock", "DS3231", DS3231_ADDRESS))
    if parts and not has_bus:
        places = ", ".join(dict.fromkeys(part.place for part in parts))
        yield f"i2c: is missing, and is needed for {places}."

    owners: dict[int, str] = {}
    for place, kind, address in parts:
        possible, in_words = _I2C_ADDRESSES[kind]
        if address not in possible:
            yield f"{place}: a {kind} cannot have the address 0x{address:02X}. Use {in_words}."
        elif address in owners:
            yield f"{place}: the address 0x{address:02X} is already used by {owners[address]}."
        owners.setdefault(address, place)

    freq = board.get("i2c", {}).get("freq", 0)
    limits = [(_FASTEST_HZ.get(part.kind, _FAST_MODE_HZ), part.kind) for part in parts]
    if limits and freq > min(limits)[0]:
        limit, kind = min(limits)
        yield f"i2c.freq: {freq} Hz is too fast for a {kind}. Use {limit} or less."
