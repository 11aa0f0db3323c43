"""The VISUAL16X2's `%` frames. A line is read as in `tocsin.panels.visual16x2.scanner`."""

import re
from dataclasses import replace

from tocsin.panels.visual16x2.panel import NUMBERS, numbers_for
from tocsin.panels.visual16x2.scanner import is_enclosed
from tocsin.panels.visual16x2.spec import PORT
from tocsin.storage.layout import FLASH_PART, PARTS
from tocsin_host.config import Config
from tocsin_host.dialects.base import Buffered, Decoder, Frame, outside
from tocsin_host.dialects.notation import quoted, spell, typed
from tocsin_host.errors import UserError
from tocsin_host.panels.visual import dialect as visual
from tocsin_host.panels.visual16x2.client import PARAMETERS, POSITIONS, bcc, framed, reply_body

line = PORT
binary = False
examples = (
    ("D", "read the inputs"),
    ("W007", "raise alarm 7"),
    ("A01", "read the oldest alarm"),
    ("Q007", "reset alarm 7"),
    ("QT", "reset all alarms"),
    ("T0071(PUMP TRIPPED)", "store line 1 of message 7"),
    ("t1(ALL IS WELL)", "store idle line 1"),
    ("S1(HELLO)", "show a text in row 1"),
    ("N", "return to the normal display"),
    ("s0000000000000000OPS", "store the factory parameters"),
)

# Each letter's arguments, and how to say so. A text may be in one pair of parentheses.
_FORMS = {
    b"D": (rb"", "nothing"),
    b"N": (rb"", "nothing"),
    b"A": (rb"\d\d", "two digits"),
    b"W": (rb"\d{3}", "three digits"),
    b"Q": (rb"\d{3}|T", "three digits, or T"),
    b"s": (rb".{19}", "19 letters"),
    b"S": (rb"\d.*", "a row and a text"),
    b"t": (rb"\d.*", "a row and a text"),
    b"T": (rb"\d{4}.*", "three digits, a line and a text"),
}
_TEXT_AT = {b"S": 1, b"t": 1, b"T": 4}
_PARTS = re.compile(rb"%(\d{3})?(.?)(.*)", re.DOTALL)  # the address, the letter, the arguments


def encode(command: str, address: int) -> bytes:
    """A BCC that is typed stays, even a wrong one, unless it could be the end of a text."""
    data = typed(command.lstrip()).rstrip(b"\r\n").removeprefix(b"%")
    if _split(b"%" + data)[1] not in _TEXT_AT:
        data = data.rstrip()
    data, body, check = b"%" + data, b"%" + data[:-4], data[-4:]
    if not _malformed(body) and re.fullmatch(rb"[0-9A-Fa-f*]{4}", check):
        open_text = _split(body)[1] in _TEXT_AT and not body.endswith(b")")
        if not open_text or check.upper() in (bcc(body), b"****"):
            return data + b"\r"
    if problem := _malformed(data):
        raise UserError(f"{command!r} is no VISUAL16X2 command: {problem}.")
    if _split(data)[0] is None and address != PORT["address"]:
        data = b"%%%03d%s" % (address, data[1:])
    return framed(data)


def decoder(address: int, config: Config | None = None) -> Decoder:
    return _Decoder(address, config)


def _split(body: bytes) -> tuple[int | None, bytes, bytes]:
    parts = _PARTS.fullmatch(body)
    assert parts
    return int(parts[1]) if parts[1] else None, parts[2], parts[3]


def _text(letter: bytes, arguments: bytes) -> bytes:
    text = arguments[_TEXT_AT[letter] :]
    return text[1:-1] if is_enclosed(text, 0, len(text)) else text


def _malformed(body: bytes) -> str:
    _, letter, arguments = _split(body)
    if letter not in _FORMS:
        known = b" ".join(_FORMS).decode()
        return f"unknown command {spell(letter) or '(none)'}; the letters are {known}"
    form, words = _FORMS[letter]
    if not re.fullmatch(form, arguments, re.DOTALL):
        return f"{letter.decode()} takes {words}"
    return visual.too_long(_text(letter, arguments)) if letter in _TEXT_AT else ""


def _bad_bcc(body: bytes, check: bytes) -> str:
    if b"%" not in check and (b"*" in check or check.upper() == bcc(body)):
        return ""
    return f"BCC is {bcc(body).decode()}, got {spell(check)}"


class _Decoder(Buffered):
    def __init__(self, address: int, config: Config | None) -> None:
        super().__init__()
        self._address = address
        self._modes = len(NUMBERS)  # that the EEPROM has room for
        if config:
            part = config["board"].get("eeprom", {}).get("part", FLASH_PART)
            self._modes = len(numbers_for(PARTS[part][0]))

    def _request(self, data: bytes, silent: bool) -> Frame | None:
        text, end, _ = data.partition(b"\r")
        if not end:
            if silent and b"%" not in data:
                return self._noise(data)
            # The end stays, because a frame may start in it.
            return self._noise(data[:-32]) if len(data) > visual.LONGEST_NOISE else None
        starts = [found.start() for found in re.finditer(b"%", text)]
        bodies = [text[at:-4] for at in starts if at < len(text) - 4]
        sound = [body for body in bodies if not _bad_bcc(body, text[-4:])]
        unchecked = re.findall(rb"%(?:\d{3})?N\Z", text)
        for body in sound + unchecked:
            if not _malformed(body):
                return self._command(text + end, body)
        if not starts:
            return self._noise(text + end)
        if sound:
            problem = _malformed(sound[0])
        elif shaped := [body for body in bodies if not _malformed(body)]:
            problem = _bad_bcc(shaped[0], text[-4:])
        else:
            problem = _malformed(text[starts[0] :]) or "the BCC is missing"
        return Frame(text + end, True, "a bad frame", problem)

    def _noise(self, data: bytes) -> Frame:
        return Frame(data, True, "no frame", "a frame starts with %")

    def _command(self, data: bytes, body: bytes) -> Frame:
        address, letter, arguments = _split(body)
        frame = self._describe(Frame(data, True, ""), letter, arguments)
        if address not in (None, self._address):
            problem = f"it is for address {address}, and this is {self._address}"
            return replace(frame, problem=problem)
        return replace(frame, answered=not frame.problem)

    def _describe(self, frame: Frame, letter: bytes, arguments: bytes) -> Frame:
        number = None
        problem = ""
        if letter == b"D":
            meaning = "read the inputs"
        elif letter == b"N":
            meaning = "return to the normal display"
        elif letter == b"A":
            meaning = f"read position {int(arguments)} of the alarm list"
            problem = outside("position", int(arguments), 1, POSITIONS)
        elif letter == b"s":
            meaning, problem = self._parameters(arguments.decode("latin-1"))
        elif letter not in _TEXT_AT:
            number = None if arguments == b"T" else int(arguments)
            verb = "raise" if letter == b"W" else "reset"
            meaning = "reset all alarms" if number is None else f"{verb} alarm {number}"
        else:
            text, row = _text(letter, arguments), arguments[_TEXT_AT[letter] - 1] - ord("0")
            if letter == b"S":
                meaning, problem = f"show in row {row}: {quoted(text)}", outside("row", row, 1, 2)
            elif letter == b"t":
                meaning, problem = visual.fixed_text(row, text), outside("row", row, 0, 2)
            else:
                number = int(arguments[:3])
                meaning = f"store line {row} of message {number}: {quoted(text)}"
                problem = outside("line", row, 1, 4)
        if number is not None and not problem:
            problem = outside("alarm", number, 0, NUMBERS[-1][-1])
            if letter == b"T" and not problem and number >= NUMBERS[self._modes - 1].stop:
                problem = f"the EEPROM has no room for the text of message {number}"
        return replace(frame, meaning=meaning, problem=problem)

    def _parameters(self, letters: str) -> tuple[str, str]:
        if not re.fullmatch(PARAMETERS, letters):
            return "store the parameters", f"a parameter is out of range: {PARAMETERS}"
        mode, view, memory = letters[16], letters[17], letters[18]
        words = f"{visual.MODES[mode]}, {visual.VIEWS[view]}, {visual.MEMORIES[memory]}"
        fits = list(visual.MODES).index(mode) < self._modes
        problem = "" if fits else f"the EEPROM is too small for {visual.MODES[mode]} mode"
        return f"store the parameters: types {letters[:16]}, {words}", problem

    def _reply(self, data: bytes, silent: bool) -> Frame | None:
        text, end, _ = data.partition(b"\r")
        if not (end or silent or len(data) > visual.LONGEST_NOISE):
            return None
        data = text + end
        body = reply_body(data)
        if body is None:
            shaped = re.fullmatch(rb"(&.+)(....)\r", data, re.DOTALL)
            problem = shaped and _bad_bcc(shaped[1], shaped[2])
            return Frame(data, False, "a bad reply", problem or "a reply is &, a body, BCC and CR")
        if re.fullmatch(rb"[AC]{16}", body):
            return Frame(data, False, visual.closed_inputs(body))
        if re.fullmatch(rb"\d{3}", body):
            return Frame(data, False, f"alarm {int(body)}" if int(body) else "no alarm, or alarm 0")
        if body[1:] == b"OK":
            return Frame(data, False, "OK")
        return Frame(data, False, "a bad reply", "no command is answered like this")
