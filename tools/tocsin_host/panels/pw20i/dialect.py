"""The PW20i's ASCII commands. What a reply means depends on the commands that came before it."""

import re
from collections import deque
from dataclasses import dataclass

from tocsin_host.config import Config
from tocsin_host.dialects.base import Buffered, Decoder, Frame
from tocsin_host.dialects.notation import spell, typed
from tocsin_host.errors import UserError
from tocsin_host.panels.pw20i import client as pw20i
from tocsin_host.panels.pw20i.client import BROADCAST, BUS, END, TWO_WIRE, Format, Reading

line = {"baud": 9600, "parity": "even", "stop": 1, "address": pw20i.FACTORY_ADDRESS}
binary = False
examples = (
    ("MSV?", "read the measured value"),
    ("MSV?5", "read five in a row"),
    ("TAR", "tare, and show the net value"),
    ("TAS1", "show the gross value"),
    ("IDN?", "read the identification"),
    ("SPW AED;NOV3000", "give the password, and scale the nominal load to 3000"),
    ("LIV1,1,1,800000,750000", "set limit 1"),
    ("TDD1", "save the settings"),
    ("ESR?", "read why a command was refused"),
)

_SUBJECTS = {
    "ADR": "the address",
    "ASF": "the filter",
    "BDR": "the baud rate and parity",
    "COF": "the output format",
    "CRC": "the user's checksum",
    "CSM": "the checksum in place of the status",
    "CWT": "the calibration weight",
    "DPW": "a new password",
    "ENU": "the unit",
    "ESR": "the errors",
    "FMD": "the filter family",
    "ICR": "the measuring rate",
    "IDN": "the identification",
    "IMD": "the input's function",
    "LDW": "the scale's zero",
    "LFT": "legal for trade",
    "LIC": "the linearisation",
    "LIV": "a limit",
    "LWT": "the scale's full load",
    "MAV": "the triggered value",
    "MSV": "the measured value",
    "MTD": "the standstill band",
    "NOV": "the nominal value",
    "POR": "the limits and the input",
    "RSN": "the resolution",
    "TAS": "net (0) or gross (1)",
    "TAV": "the tare",
    "TCR": "the trade counter",
    "TEX": "the separator",
    "TRC": "the trigger",
    "ZSE": "the zero at power-on",
    "ZTR": "zero tracking",
}
_ACTIONS = {
    "LDW": "measure the scale's zero",
    "LWT": "measure the scale's full load",
    "RES": "restart",
    "SPW": "give the password",
    "STP": "stop the values",
    "TAR": "tare",
    "TDD0": "return to the factory's settings",
    "TDD1": "save the settings",
    "TDD2": "return to the saved settings",
    **dict.fromkeys(("ACL", "CAL", "COR", "STR"), "an old command without effect"),
}
_BARE_TEXT = re.compile(rb'(?i)\A(\s*(?:SPW|DPW|ENU|IDN))\s*+([^"?]+)\Z')
_SELECT = re.compile(r"S(\d\d?)")
_LONGEST = 256  # bytes without an end, before they are given up


def encode(command: str, address: int) -> bytes:
    """A shell takes the quotes off a text, so they may be left out."""
    parts = typed(command.strip()).split(b";")
    data = b";".join(_BARE_TEXT.sub(rb'\1"\2"', part) for part in parts)
    if not data:
        raise UserError("A PW20i's command has three letters, such as MSV? or ASF5.")
    if address != pw20i.FACTORY_ADDRESS and not re.match(rb"(?i);*S\d", data):
        data = pw20i.select(address) + data
    return data if data.endswith((b";", b"\n")) else data + b";"


def decoder(address: int, config: Config | None = None) -> Decoder:
    return _Decoder()


def _describe(name: str, asks: bool, argument: str) -> str:
    if asks and name == "MSV" and argument not in ("", "1"):
        return "read values until STP" if argument == "0" else f"read {argument} values"
    if not asks and (action := _ACTIONS.get("SPW" if name == "SPW" else name + argument)):
        return action
    if name not in _SUBJECTS:
        return "an unknown command"
    return f"read {_SUBJECTS[name]}" if asks else f"set {_SUBJECTS[name]}: {argument}"


def _in_words(reading: Reading) -> str:
    origin = [] if reading.address is None else [f"address {reading.address}"]
    return ", ".join([str(reading.value), *origin, *reading.flags])


@dataclass
class _Due:
    name: str
    asks: bool
    values: int = 0  # that have yet to come; -1 for a stream


class _Decoder(Buffered):
    """Every cell on the line is taken to have the format that was last set or read."""

    def __init__(self) -> None:
        super().__init__()
        self._format: Format | None = None
        self._due: deque[_Due] = deque(maxlen=_LONGEST)
        self._broadcast = False
        self._held = False  # each cell has a value to send when it is selected
        self._stale = False  # what is still due will not come, if the host goes on

    def pause(self) -> list[Frame]:
        frames = super().pause()
        self._stale = True
        return frames

    def _request(self, data: bytes, silent: bool) -> Frame | None:
        if not (found := re.match(rb"[^;\n]*[;\n]", data)):
            too_long = len(data) > _LONGEST
            return Frame(data, True, "noise", "no ; or LF ends it") if too_long else None
        data = found[0]
        if self._stale:
            self._due.clear()
            self._stale = False
        text = re.sub(r'(?s)("[^"]*")|[\0- ]', r"\1", data[:-1].decode("latin-1"))
        if not text:
            return Frame(data, True, "clear the cell's input")
        if selected := _SELECT.fullmatch(text.upper()):
            return self._select(data, int(selected[1]))
        name, asks = text[:3].upper(), text[3:4] == "?"
        argument = spell(text[3 + asks :].encode("latin-1"))
        answered = self._follow(name, asks, argument)
        quiet = answered and not asks and not self._format
        doubt = "with COF64 to COF76 only a query is answered" if quiet else ""
        return Frame(data, True, _describe(name, asks, argument), answered=answered, doubt=doubt)

    def _select(self, data: bytes, address: int) -> Frame:
        self._broadcast = address == BROADCAST
        if self._broadcast:
            return Frame(data, True, "select every cell; none answers")
        if self._held:
            self._due.append(_Due("MSV", True, 1))
        return Frame(data, True, f"select cell {address}", answered=self._held)

    def _follow(self, name: str, asks: bool, argument: str) -> bool:
        """Note what the command changes. Returns whether a reply is due."""
        number = int(argument) if re.fullmatch("[0-9]{1,9}", argument) else None
        if name == "COF" and not asks and number is not None and number in pw20i.FORMATS:
            self._format = Format(number)
        code = self._format.code if self._format else 0
        if name == "RES" or (name == "TDD" and number != 1):
            self._format = None
        self._held = name == "MSV" and (self._broadcast or bool(code & BUS))
        if name in ("STP", "RES"):
            self._due = deque((it for it in self._due if not it.values), _LONGEST)
            return False
        if self._broadcast or self._held or (code & TWO_WIRE and not asks):
            return False
        count = 1 if number is None else number or -1
        self._due.append(_Due(name, asks, count if asks and name in ("MSV", "MAV") else 0))
        return True

    def _reply(self, data: bytes, silent: bool) -> Frame | None:
        ended = silent or len(data) > _LONGEST
        due = self._due[0] if self._due else None
        text, end, rest = data.partition(END)
        refused = text == pw20i.REFUSED and bool(end)
        in_binary = self._format is not None and self._format.binary
        if (not due or due.values) and not (refused and (not in_binary or (ended and not rest))):
            return self._value(data, ended, due)
        if not end:
            return Frame(data, False, "a bad reply", "no CRLF ends it") if ended else None
        if due:
            self._due.popleft()
        if refused:
            locked = due and not due.asks and due.name in pw20i.PROTECTED
            advice = "it may need the password, SPW" if locked else "ESR? tells why"
            return Frame(text + end, False, f"refused: {advice}", refusal=True)
        if not re.fullmatch(rb"[ -~\xa0-\xff]*", text):
            return Frame(text + end, False, "a bad reply", "it is not text")
        return Frame(text + end, False, self._answer(text, due))

    def _answer(self, text: bytes, due: _Due | None) -> str:
        if not (due and due.asks):
            return "OK" if text == b"0" else spell(text.strip())
        number = int(text) if re.fullmatch(rb"[ -]?\d{1,9}", text) else None
        if number is None:
            return spell(b" ".join(text.split()))
        if due.name == "COF":
            self._format = Format(number)
        if due.name == "ESR":
            return ", ".join(pw20i.errors(number)) or "no error"
        return str(number)

    def _value(self, data: bytes, ended: bool, due: _Due | None) -> Frame | None:
        last = due is not None and due.values == 1
        size, reading = self._cut(data, ended, last)
        if not size:
            return None
        if due and (due.values < 2 or not reading):
            self._due.popleft()
        elif due:
            due.values -= 1
        # A series counts as answered at its last value, and a stream at its first.
        unasked = not due or (bool(self._due) and self._due[0] is due)
        meaning = _in_words(reading) if reading else "values, in a format that COF? would tell"
        if not (reading or due) and data[:size].endswith(END):
            meaning = self._answer(data[: size - 2], None)
        return Frame(data[:size], False, meaning, unasked=unasked)

    def _cut(self, data: bytes, ended: bool, last: bool) -> tuple[int, Reading | None]:
        """The size of the value that `data` starts with, or 0 if that takes more bytes."""
        form = self._format
        if form and form.binary:
            size = form.size + 2 * (last and form.has_end)
            if len(data) >= size:
                return size, form.decode(data[: form.size])
        elif form and (reading := form.decode(data[: form.size])):
            after = data[form.size : form.size + 2]
            if not form.has_end:
                return form.size, reading
            if after not in (b"", b"\r") or ended:  # CRLF, or the separator of TEX
                return form.size + (2 if after == END else len(after[:1])), reading
        elif END in data and (reading := pw20i.ascii_reading(data[: data.index(END)])):
            return data.index(END) + 2, reading
        return len(data) * ended, None
