"""The TLY's words by the names of its manual, and their values as its display spells them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from tocsin.panels.tly import parameters as table
from tocsin_host.errors import UserError, one_of, suggest

SAVE = 0x500
NAME = range(0x800, 0x80A)
SALES_CODE = range(0x80A, 0x819)

ALARMS = ("", "E1", "-E1", "E2", "-E2", "od", "HI", "LO", "AP", "AL")  # from bit 0
FAULTS = {-10000: "underrange", 10000: "overrange", 10001: "overflow", 10003: "not available"}
COMMANDS = {
    "continuous-cycle": 0x280,
    "start-defrost": 0x281,
    "end-defrost": 0x282,
    "stand-by": 0x284,
    "resume": 0x285,
    "silence": 0x288,
    "save": SAVE,
}


@dataclass(frozen=True)
class Kind:
    """`low`, `high` and `off` are words, for a temperature those in tenths."""

    low: int
    high: int
    decimals: int = 0  # a time has 2, which go up to 59
    unit: str = ""
    off: int | None = None
    choices: Sequence[str] = ()
    follows_point: bool = False  # loses its decimal when dP is OFF

    def places(self, point: bool) -> int:
        return 0 if self.follows_point and not point else self.decimals

    def spell(self, word: int, point: bool = True) -> str:
        if self.choices and 0 <= word < len(self.choices):
            return self.choices[word]
        places = self.places(point)
        if word * 10 ** (self.decimals - places) == self.off:
            return "OFF"
        return str(Decimal(word).scaleb(-places))

    def parse(self, given: object, point: bool = True) -> int:
        """The word for a value such as 4.5, "12:30" or "OFF". Raises `UserError`."""
        names = [it.lower() for it in self.choices]
        if isinstance(given, bool) and len(names) == 2 and names[0] in ("off", "no"):
            return int(given)
        text = str(given).strip().lower().replace(",", ".")
        if text in names:
            return names.index(text)
        step: int = 10 ** (self.decimals - self.places(point))
        if text == "off" and self.off is not None:
            return int(self.off / step)
        if self.decimals == 2 and re.fullmatch(r"\d+:\d\d", text):
            text = text.replace(":", ".")
        if re.fullmatch(r"[+-]?[0-9]{1,6}(\.[0-9]{1,6})?", text):
            word = Decimal(text).scaleb(self.decimals)
            is_sound = word % step == 0 and (self.decimals < 2 or word % 100 < 60)
            if is_sound and self.low <= word <= self.high:
                return int(word) // step
        raise UserError(f"{str(given)[:40]!r} is not available. Use {self.advice(point)}.")

    def advice(self, point: bool = True) -> str:
        if self.choices:
            return one_of(self.choices)
        places = self.places(point)
        low, high = (Decimal(it).scaleb(-self.decimals) for it in (self.low, self.high))
        span = f"{low:.{places}f} to {high:.{places}f} {self.unit}".strip()
        return span if self.off is None else f"{span}, or OFF"


@dataclass(frozen=True)
class Word:
    address: int
    name: str
    kind: Kind
    meaning: str


def _choice(names: str) -> Kind:
    return Kind(0, names.count(" "), choices=tuple(names.split()))


def _degrees(low: int, high: int, off: int | None = None) -> Kind:
    return Kind(low, high, 1, "degrees", off, follows_point=True)


_TEMPERATURE = _degrees(table.COLDEST, table.HOTTEST)
_SWITCH = _choice("OFF On")

VARIABLES = (
    Word(0x200, "Pr1", _TEMPERATURE, "the room's temperature"),
    Word(0x201, "Pr2", _TEMPERATURE, "the evaporator's temperature"),
    Word(0x202, "decimals", Kind(0, 1), "the decimals of a temperature"),
    Word(0x206, "state", _choice("off control defrost"), "the controller's state"),
    Word(0x207, "alarms", Kind(0, 0x3FF), "the alarms"),
    Word(0x20E, "input", _choice("open closed"), "the digital input"),
    Word(0x210, "compressor", _SWITCH, "the compressor's output"),
    Word(0x211, "defrost", _SWITCH, "the defrost output"),
    Word(0x212, "fans", _SWITCH, "the fans' output"),
    Word(0x213, "auxiliary", _SWITCH, "the auxiliary output"),
    Word(0x214, "horn", _SWITCH, "the alarm output that can be silenced"),
    Word(0x215, "alarm", _SWITCH, "the alarm output that cannot be silenced"),
)

_MEANINGS = {
    "SPAt": "the active set point",
    "SP1": "set point 1",
    "SP2": "set point 2",
    "SPLL": "the lowest set point",
    "SPHL": "the highest set point",
    "SEnS": "the probes' type",
    "OFS1": "the offset of Pr1",
    "OFS2": "the offset of Pr2",
    "Pr2": "whether Pr2 is fitted",
    "Unit": "the unit",
    "dP": "the decimal point",
    "FiL": "the filter",
    "diSP": "what the display shows",
    "HSEt": "the hysteresis",
    "tonE": "the time on while Pr1 is faulty",
    "toFE": "the time off while Pr1 is faulty",
    "Func": "heating or cooling",
    "tCC": "the continuous cycle's length",
    "dtyP": "electric or hot-gas defrost",
    "dint": "the defrost interval",
    "dEFE": "the longest defrost",
    "tEdF": "the temperature that ends a defrost",
    "tSdF": "the temperature that allows a defrost",
    "dCt": "how the interval is counted",
    "tdCO": "the dripping time",
    "SdEF": "defrost at power-on",
    "dLo": "the display's lock during a defrost",
    "Etdu": "the band that unlocks the display",
    "COFd": "the compressor's rest before a defrost",
    "FCOF": "the fans while the compressor is off",
    "FEdF": "the fans during a defrost",
    "FLt": "the fans' upper limit",
    "Fct": "the fans' lower limit",
    "dF": "the fans' hysteresis",
    "Fd": "the fans' delay after a defrost",
    "PSC": "the kind of compressor protection",
    "PtC": "the protection's time",
    "LtC": "the compressor's shortest run",
    "od": "the outputs' delay at power-on",
    "Aty": "absolute or relative alarms",
    "HAL": "the high alarm",
    "LAL": "the low alarm",
    "dAL": "the alarms' hysteresis",
    "ALd": "the alarms' delay",
    "tAL": "the alarm memory",
    "PAL": "no alarms after power-on",
    "dALd": "no alarms after a defrost",
    "dALc": "no alarms after a continuous cycle",
    "oAd": "the door alarm's delay",
    "diF": "the digital input's function",
    "did": "the digital input's delay",
    "FOA": "the auxiliary output's function",
    "tuA": "the auxiliary output's time",
    "Fbd": "the function of the DOWN key",
    "USrb": "the function of the U key",
    "PASS": "the password",
    "StCL": "the time of day",
    "CLOF": "the clock's daily correction, in seconds",
    **{f"dF{n}": f"the time of defrost {n}" for n in range(1, 7)},
    **{f"Out{n}": f"the function of output {n}" for n in range(1, 5)},
}
_CHOICES = {  # the others are OFF and On
    "SEnS": "Ptc ntc",
    "Unit": "C F",
    "diSP": "Pr1 Pr2 SP CL OFF",
    "Func": "HEAt CooL",
    "dtyP": "EL in",
    "dCt": "rt ct cS",
    "SdEF": "no yES",
    "dLo": "OFF On Lb",
    "Aty": "Ab dE",
    "tAL": "no yES",
    **{f"Out{n}": "OFF Out dEF FAn AuS ALt AL ALL -ALt -AL -ALL" for n in range(1, 5)},
}
_UNITS = {table.TENTHS: (1, "s"), table.MIN_SEC: (2, "min.sec"), table.HOUR_MIN: (2, "hrs.min")}
_LOWEST_IS_OFF = ("HAL", "LAL", "Fbd", "USrb", "PASS")  # as for every time but these:
_NEVER_OFF = ("dEFE", "StCL")


def _parameter(address: int, name: str, code: int, low: int, high: int) -> Word:
    decimals, unit = _UNITS.get(code, (0, ""))
    off = low if name in _LOWEST_IS_OFF or (unit and name not in _NEVER_OFF) else None
    if code == table.CHOICE:
        kind = _choice(_CHOICES.get(name, "OFF On"))
    elif code == table.DEGREES:
        kind = _degrees(low, high, off)
    else:
        kind = Kind(max(low, 0) if unit else low, high, decimals, unit, off)
    own_name = "Pr_2" if name == "Pr2" else name  # which is also a variable's
    return Word(address, own_name, kind, _MEANINGS[name])


PARAMETERS = tuple(_parameter(*row[:5]) for row in table.PARAMETERS)
BY_ADDRESS = {word.address: word for word in (*VARIABLES, *PARAMETERS)}

_BY_NAME = {word.name.lower(): word for word in BY_ADDRESS.values()}


def named(name: str) -> Word:
    if word := _BY_NAME.get(name.lower()):
        return word
    raise UserError(f"A TLY has no word {name!r}. {suggest(name, _BY_NAME)}")


def alarms(word: int) -> list[str]:
    """By the display's names for them."""
    return [name for bit, name in enumerate(ALARMS) if name and word >> bit & 1]
