"""The PW20i's `[parameters]`, each under the name of the command that sets it."""

import re
from collections.abc import Sequence

from tocsin_host.config import Config
from tocsin_host.errors import one_of
from tocsin_host.panels.pw20i.client import FORMATS
from tocsin_host.project.document import Node, whole_number
from tocsin_host.project.draft import NO_MESSAGES, Draft, Form
from tocsin_host.project.report import quoted

_FLAG = range(2)
_LOAD = range(1_600_000)
_SIGNED_LOAD = range(-1_599_999, 1_600_000)
_LIMIT = (_FLAG, range(3), _SIGNED_LOAD, _SIGNED_LOAD)
_NUMBERS: dict[str, tuple[Sequence[int], ...]] = {
    "CWT": (range(200_000, 1_200_001),),
    "LDW": (_LOAD,),
    "LWT": (_LOAD,),
    "NOV": (_LOAD,),
    "LIC": (range(-1_999_990, 1_999_991),) * 4,
    "RSN": ((1, 2, 5, 10, 20, 50, 100),),
    "FMD": (_FLAG,),
    "ASF": (range(10),),
    "ICR": (range(8),),
    "MTD": (range(6),),
    "ZSE": (range(5),),
    "ZTR": (_FLAG,),
    "TAV": (range(-1_638_399, 1_638_400),),
    "TAS": (_FLAG,),
    "LIV1": _LIMIT,
    "LIV2": _LIMIT,
    "IMD": (_FLAG,),
    "TRC": (_FLAG, _FLAG, _LOAD, range(100), range(100)),
    "CSM": (_FLAG,),
    "TEX": (range(256),),
    "COF": (FORMATS,),
    "CRC": (range(-8_388_607, 8_388_608),),
    "LFT": (_FLAG,),
}
_TEXTS = {"SPW": 7, "ENU": 4, "IDN": 15}  # the longest of each
_ON_THE_SCALE = {  # which numbers are loads, and the share of NOV that they may reach
    "TAV": (slice(0, 1), 1.5),
    "LIV1": (slice(2, 4), 1),
    "LIV2": (slice(2, 4), 1),
    "TRC": (slice(2, 3), 1),
}
_ON_THE_PORT = {"adr": "address", "bdr": "baud and parity"}


def _read(root: Node, draft: Draft) -> None:
    table = root.table("parameters")
    values = draft.values
    for name, longest in _TEXTS.items():
        if (text := table.text(name.lower())) is None:
            continue
        if re.fullmatch(rf"[ !#-:<-~]{{1,{longest}}}", text):
            values[name] = (text,)
        else:
            advice = f"Use 1 to {longest} ASCII characters, without a quote or a semicolon."
            table.value[name.lower()].problem(f"{quoted(text)} does not fit. {advice}")
    for name, allowed in _NUMBERS.items():
        if (node := table.get(name.lower())) and (numbers := _numbers(node, allowed)):
            values[name] = numbers
    for key, keys in _ON_THE_PORT.items():
        if node := table.value.pop(key, None):
            node.problem(f"this belongs to the line. Set {keys} under [ports.rs485].")
    table.refuse_unknown()

    if table.value.keys() & {"cwt", "ldw", "lwt"}:
        if not {"ldw", "lwt"} <= table.value.keys():
            table.problem("a calibration needs both LDW and LWT.")
        elif "LDW" in values and values["LDW"] == values.get("LWT"):
            table.value["lwt"].problem("LWT must differ from LDW.")
        values.setdefault("CWT", (1_000_000,))
        values.setdefault("NOV", (0,))
    [nominal] = map(int, values.get("NOV", (0,)))
    for name, (places, share) in _ON_THE_SCALE.items():
        levels = map(int, values.get(name, ())[places])
        if nominal and any(abs(level) > nominal * share for level in levels):
            advice = f"With NOV = {nominal}, it can be {int(nominal * share)} at most."
            table.value[name.lower()].problem(f"a load is off the scale. {advice}")
    if values.get("ASF") == (9,) and values.setdefault("FMD", (1,)) != (1,):
        table.value["asf"].problem("only the fast filter has a stage 9. Set FMD = 1.")


def _numbers(node: Node, allowed: Sequence[Sequence[int]]) -> tuple[int, ...]:
    """Nothing, if they have a problem."""
    given = node.value if isinstance(node.value, list) else [node.value]
    if len(given) != len(allowed):
        many = len(allowed) > 1
        node.problem(f"write {f'{len(allowed)} numbers in brackets' if many else 'one number'}.")
        return ()
    numbers = []
    for value, choices in zip(given, allowed):
        number = int(value) if isinstance(value, bool) else whole_number(value)
        if number is not None and number in choices:
            numbers.append(number)
        else:
            node.problem(f"{quoted(value)} is not available. Use {_advice(choices)}.")
    return tuple(numbers) if len(numbers) == len(allowed) else ()


def _advice(choices: Sequence[int]) -> str:
    if choices is FORMATS:
        return "0 to 9, 11 or 12, plus 16, 32, 64 or 128 for a variant"
    if isinstance(choices, range):
        return f"a whole number from {choices[0]} to {choices[-1]}"
    return one_of(choices)


SECTIONS = (_read,)
EXAMPLE = """
# A parameter that is left out stays as it is.
[parameters]
NOV = 10000  # the value at the nominal load; 0 for the cell's own scale
ENU = "g"  # the unit: up to 4 characters
# SPW = "AED"  # the cell's present password
# IDN = "PW20i"  # its type: up to 15 characters
# RSN = 1  # the value's step: 1, 2, 5, 10, 20, 50 or 100
# LDW = 0  # the empty scale, in millionths of the cell's nominal load
# LWT = 1000000  # the scale with the calibration weight, likewise
# CWT = 1000000  # that weight, in millionths of the scale's full load
# LIC = [0, 1000000, 0, 0]  # the linearisation's coefficients
# FMD = 0  # the filter: 0 standard, 1 fast
# ASF = 5  # its stage: 0 (off) to 8, or to 9 for the fast one
# ICR = 2  # each value is the mean of 2^ICR samples: 0 to 7
# MTD = 0  # the standstill band: 0 (off) to 5
# ZSE = 0  # zero at power-on: 0 (off), or 1 to 4 for 2, 5, 10 or 20 %
# ZTR = 0  # zero tracking: 0 or 1
# TAV = 0  # the tare
# TAS = 1  # 0 net, 1 gross
# LIV1 = [1, 1, 8000, 7900]  # on; 0 net, 1 gross or 2 triggered; sets at; clears at
# LIV2 = [0, 0, 0, 0]
# IMD = 0  # 1 makes the input a trigger
# TRC = [0, 0, 0, 0, 0]  # on; 0 by level or 1 by the input; level; delay; length
# COF = 9  # the output format
# CSM = 0  # 1 puts a checksum in place of a binary value's status
# TEX = 172  # the separator's code, plus 128 for a CRLF after each value
# CRC = 0  # a checksum of your own
# LFT = 0  # 1 counts every change of the calibration
"""
MESSAGES: dict[int, list[str]] = {}


def form(config: Config) -> Form:
    return NO_MESSAGES
