"""The TLY's words by the names of its manual, and their values as its display spells them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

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
        step = 10 ** (self.decimals - self.places(point))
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
    return Kind(0, names.count(" "), choices=names.split())


def _degrees(low: int, high: int, off: int | None = None) -> Kind:
    return Kind(low, high, 1, "degrees", off, follows_point=True)


_TEMPERATURE = _degrees(-580, 3020)
_THRESHOLD = _degrees(-580, 3020, off=-580)
_OFFSET = _degrees(-300, 300)
_BAND = _degrees(0, 300)
_MINUTES = Kind(0, 9959, 2, "min.sec", off=0)
_HOURS = Kind(0, 9959, 2, "hrs.min", off=0)
_DAILY = Kind(0, 2359, 2, "hrs.min", off=-1)
_SWITCH = _choice("OFF On")
_YES_NO = _choice("no yES")
_OUTPUT = _choice("OFF Out dEF FAn AuS ALt AL ALL -ALt -AL -ALL")
_KEY = Kind(0, 4, off=0)

VARIABLES = (
    Word(0x200, "Pr1", _degrees(-580, 3020), "the room's temperature"),
    Word(0x201, "Pr2", _degrees(-580, 3020), "the evaporator's temperature"),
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
PARAMETERS = (
    Word(0x2800, "SPAt", Kind(1, 2), "the active set point"),
    Word(0x2801, "SP1", _TEMPERATURE, "set point 1"),
    Word(0x2802, "SP2", _TEMPERATURE, "set point 2"),
    Word(0x2803, "SPLL", _TEMPERATURE, "the lowest set point"),
    Word(0x2804, "SPHL", _TEMPERATURE, "the highest set point"),
    Word(0x2805, "SEnS", _choice("Ptc ntc"), "the probes' type"),
    Word(0x2806, "OFS1", _OFFSET, "the offset of Pr1"),
    Word(0x2807, "OFS2", _OFFSET, "the offset of Pr2"),
    Word(0x2808, "Pr_2", _SWITCH, "whether Pr2 is fitted"),
    Word(0x2809, "Unit", _choice("C F"), "the unit"),
    Word(0x280A, "dP", _SWITCH, "the decimal point"),
    Word(0x280B, "FiL", Kind(0, 200, 1, "s", off=0), "the filter"),
    Word(0x280C, "diSP", _choice("Pr1 Pr2 SP CL OFF"), "what the display shows"),
    Word(0x280D, "HSEt", _BAND, "the hysteresis"),
    Word(0x280E, "tonE", _MINUTES, "the time on while Pr1 is faulty"),
    Word(0x280F, "toFE", _MINUTES, "the time off while Pr1 is faulty"),
    Word(0x2810, "Func", _choice("HEAt CooL"), "heating or cooling"),
    Word(0x2811, "tCC", _HOURS, "the continuous cycle's length"),
    Word(0x2812, "dtyP", _choice("EL in"), "electric or hot-gas defrost"),
    Word(0x2813, "dint", _HOURS, "the defrost interval"),
    *(Word(0x2813 + n, f"dF{n}", _DAILY, f"the time of defrost {n}") for n in range(1, 7)),
    Word(0x281A, "dEFE", Kind(1, 9959, 2, "min.sec"), "the longest defrost"),
    Word(0x281B, "tEdF", _TEMPERATURE, "the temperature that ends a defrost"),
    Word(0x281C, "tSdF", _TEMPERATURE, "the temperature that allows a defrost"),
    Word(0x281D, "dCt", _choice("rt ct cS"), "how the interval is counted"),
    Word(0x281E, "tdCO", _MINUTES, "the dripping time"),
    Word(0x281F, "SdEF", _YES_NO, "defrost at power-on"),
    Word(0x2820, "dLo", _choice("OFF On Lb"), "the display's lock during a defrost"),
    Word(0x2821, "Etdu", _BAND, "the band that unlocks the display"),
    Word(0x2822, "COFd", _MINUTES, "the compressor's rest before a defrost"),
    Word(0x2823, "FCOF", _SWITCH, "the fans while the compressor is off"),
    Word(0x2824, "FEdF", _SWITCH, "the fans during a defrost"),
    Word(0x2825, "FLt", _TEMPERATURE, "the fans' upper limit"),
    Word(0x2826, "Fct", _TEMPERATURE, "the fans' lower limit"),
    Word(0x2827, "dF", _BAND, "the fans' hysteresis"),
    Word(0x2828, "Fd", _MINUTES, "the fans' delay after a defrost"),
    Word(0x2829, "PSC", Kind(1, 3), "the kind of compressor protection"),
    Word(0x282A, "PtC", _MINUTES, "the protection's time"),
    Word(0x282B, "LtC", _MINUTES, "the compressor's shortest run"),
    Word(0x282C, "od", _MINUTES, "the outputs' delay at power-on"),
    Word(0x282D, "Aty", _choice("Ab dE"), "absolute or relative alarms"),
    Word(0x282E, "HAL", _THRESHOLD, "the high alarm"),
    Word(0x282F, "LAL", _THRESHOLD, "the low alarm"),
    Word(0x2830, "dAL", _BAND, "the alarms' hysteresis"),
    Word(0x2831, "ALd", _MINUTES, "the alarms' delay"),
    Word(0x2832, "tAL", _YES_NO, "the alarm memory"),
    Word(0x2833, "PAL", _HOURS, "no alarms after power-on"),
    Word(0x2834, "dALd", _HOURS, "no alarms after a defrost"),
    Word(0x2835, "dALc", _HOURS, "no alarms after a continuous cycle"),
    Word(0x2836, "oAd", _MINUTES, "the door alarm's delay"),
    Word(0x2837, "diF", Kind(-10, 10), "the digital input's function"),
    Word(0x2838, "did", _MINUTES, "the digital input's delay"),
    Word(0x2839, "FOA", Kind(-2, 2), "the auxiliary output's function"),
    Word(0x283A, "tuA", _MINUTES, "the auxiliary output's time"),
    *(Word(0x283A + n, f"Out{n}", _OUTPUT, f"the function of output {n}") for n in range(1, 5)),
    Word(0x283F, "Fbd", _KEY, "the function of the DOWN key"),
    Word(0x2840, "USrb", _KEY, "the function of the U key"),
    Word(0x2841, "PASS", Kind(0, 9999, off=0), "the password"),
    Word(0x2845, "StCL", Kind(0, 2359, 2, "hrs.min"), "the time of day"),
    Word(0x2846, "CLOF", Kind(-20, 20, unit="s"), "the clock's daily correction"),
)
BY_ADDRESS = {word.address: word for word in (*VARIABLES, *PARAMETERS)}

_BY_NAME = {word.name.lower(): word for word in BY_ADDRESS.values()}


def named(name: str) -> Word:
    if word := _BY_NAME.get(name.lower()):
        return word
    raise UserError(f"A TLY has no word {name!r}. {suggest(name, _BY_NAME)}")


def alarms(word: int) -> list[str]:
    """By the display's names for them."""
    return [name for bit, name in enumerate(ALARMS) if name and word >> bit & 1]
