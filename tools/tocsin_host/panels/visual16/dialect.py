"""The VISUAL16's `$` commands. A line is read as in `tocsin.panels.visual16.scanner`."""

import re
from itertools import accumulate

from tocsin.panels.visual16.spec import PORT
from tocsin_host.config import Config
from tocsin_host.dialects.base import Buffered, Decoder, Frame, outside
from tocsin_host.dialects.notation import quoted, spell, typed
from tocsin_host.errors import UserError, one_of
from tocsin_host.panels.visual import dialect as visual
from tocsin_host.panels.visual16.client import LAST_ALARM

line = PORT
binary = False
examples = (
    ("D", "read the inputs"),
    ("W(07)", "raise alarm 7"),
    ("A", "read the alarm list"),
    ("R(07)", "reset alarm 7"),
    ("R(T)", "reset all alarms"),
    ("T071(PUMP TRIPPED)", "store line 1 of message 7"),
    ("S1(HELLO)", "show a text in row 1"),
    ("N", "return to the normal display"),
    ("C(0000000000000000)", "store the inputs' types"),
    ("I(O)", "store the input mode: ON/OFF"),
    ("M(S)", "store the memory: on"),
    ("E(P)", "store the display: first event"),
)

# Each letter's form, without the last parenthesis, and how to say so.
_FORMS = {
    b"D": (rb"D", "$D"),
    b"A": (rb"A", "$A"),
    b"N": (rb"N", "$N"),
    b"W": (rb"W\(\d\d", "$W(nn)"),
    b"R": (rb"R\((\d\d|T)", "$R(nn) or $R(T)"),
    b"S": (rb"S\d\(.*", "$S1(text)"),
    b"T": (rb"T\d{3}\(.*", "$Tnn1(text)"),
    b"C": (rb"C\(.{16}", "$C(16 digits)"),
    b"I": (rb"I\(.", "$I(O) or $I(B)"),
    b"M": (rb"M\(.", "$M(S) or $M(N)"),
    b"E": (rb"E\(.", "$E(P) or $E(S)"),
}
_PLAIN = {
    b"D": "read the inputs",
    b"A": "read the alarm list",
    b"N": "return to the normal display",
}
_PARAMETERS = {
    b"I": {letter: f"{visual.MODES[letter]} mode" for letter in "OB"},
    b"M": visual.MEMORIES,
    b"E": visual.VIEWS,
}
_BAD = "a bad command"


def encode(command: str, address: int) -> bytes:
    data = b"$" + typed(command.strip()).rstrip(b"\r\n").removeprefix(b"$") + b"\r"
    for frame in _Decoder(reads_utf8=False).feed(data, True):
        if frame.meaning == _BAD:
            raise UserError(f"{command!r} is no VISUAL16 command: {frame.problem}.")
    return data


def decoder(address: int, config: Config | None = None) -> Decoder:
    return _Decoder(config is not None and config["settings"]["charset"] == "latin1")


def _command(data: bytes, body: bytes) -> Frame:
    body = re.sub(rb"\A(\d{3})T", rb"T\1", body)
    letter = body[:1]
    if letter not in _FORMS:
        known = b" ".join(_FORMS).decode()
        return Frame(data, True, _BAD, f"unknown command {spell(letter)}; the letters are {known}")
    form, words = _FORMS[letter]
    if not re.fullmatch(form, body, re.DOTALL):
        return Frame(data, True, _BAD, f"the form is {words}")
    if letter in _PLAIN:
        return Frame(data, True, _PLAIN[letter], answered=letter != b"N")
    place, _, argument = body[1:].partition(b"(")
    if problem := visual.too_long(argument):
        return Frame(data, True, _BAD, problem)
    return Frame(data, True, *_describe(letter, int(place or 0), argument))


def _describe(letter: bytes, place: int, argument: bytes) -> tuple[str, str]:
    """The meaning, and the problem."""
    number, row = divmod(place, 10)
    if letter == b"S":
        return f"show in row {row}: {quoted(argument)}", outside("row", row, 1, 2)
    if letter == b"T" and not number:
        return visual.fixed_text(row, argument), outside("row", row, 0, 2)
    if letter == b"T":
        problem = outside("alarm", number, 1, LAST_ALARM) or outside("line", row, 1, 4)
        return f"store line {row} of message {number}: {quoted(argument)}", problem
    if letter == b"C":
        problem = "a type is out of range: 0 to 3" if argument.strip(b"0123") else ""
        return f"store the inputs' types: {spell(argument)}", problem
    if choices := _PARAMETERS.get(letter):
        if choice := choices.get(chr(argument[0])):
            return f"store a parameter: {choice}", ""
        return "store a parameter", f"{spell(argument)} is out of range: {one_of(choices)}"
    if argument == b"T":
        return "reset all alarms", ""
    verb = "raise" if letter == b"W" else "reset"
    return f"{verb} alarm {int(argument)}", outside("alarm", int(argument), 1, LAST_ALARM)


def _unpaired_text(data: bytes, end: int, body: bytes) -> Frame | None:
    """A text whose line has parentheses that do not pair reaches to the line's last `)`."""
    rest = re.match(rb"[^$\r\n]*(?=[$\r\n])", data[end - 1 :])
    if not (rest and re.match(rb"(T\d{3}|\d{3}T|S\d)\(", body)):
        return None
    line = body + rest[0].replace(b"\0", b"")
    depths = list(accumulate((byte == ord("(")) - (byte == ord(")")) for byte in line))
    longer = line[: line.rindex(b")")]
    if (min(depths) >= 0 and not depths[-1]) or visual.too_long(longer.partition(b"(")[2]):
        return None
    end += rest[0].rindex(b")")
    return _command(data[: end + data.startswith((b"\r", b"\n"), end)], longer)


class _Decoder(Buffered):
    """A command's frame takes in the line end that follows it at once."""

    def __init__(self, reads_utf8: bool) -> None:
        super().__init__()
        self._reads_utf8 = reads_utf8

    def _request(self, data: bytes, silent: bool) -> Frame | None:
        if not data.startswith(b"$"):
            comment = data.partition(b"$")[0]
            whole = silent or comment != data or len(data) > visual.LONGEST_NOISE
            return Frame(comment, True, "comment") if whole else None
        body = bytearray()
        depth = 0
        for end, byte in enumerate(data[1:], start=2):
            if byte == 0:
                continue
            if byte == ord("$"):
                return Frame(data[: end - 1], True, _BAD, "a $ came before its end")
            if len(body) == 1 and byte <= ord(" "):
                return _command(data[:end], bytes(body))
            if byte == ord(")") and (longer := _unpaired_text(data, end, bytes(body))):
                return longer
            if (byte == ord(")") and depth == 1) or (byte == ord("N") and not body):
                if end == len(data) and not silent:
                    return None
                line_end = data.startswith((b"\r", b"\n"), end)
                return _command(data[: end + line_end], bytes(body) or b"N")
            if self._reads_utf8 and body.endswith((b"\xc2", b"\xc3")) and byte >> 6 == 2:
                body[-1] = (body[-1] << 6 | byte & 0x3F) & 0xFF
            elif byte in b"\r\n":
                return Frame(data[:end], True, _BAD, _unfinished(bytes(body)))
            elif byte == ord(")") and not depth:
                return Frame(data[:end], True, _BAD, "a ) came before any (")
            elif len(body) > visual.LONGEST_NOISE:
                return Frame(data[:end], True, _BAD, "it is too long")
            else:
                body.append(byte)
                depth += (byte == ord("(")) - (byte == ord(")"))
        return None

    def _reply(self, data: bytes, silent: bool) -> Frame | None:
        text, end, _ = data.partition(b"\r")
        if not (end or silent or len(data) > visual.LONGEST_NOISE):
            return None
        data = text + end
        if found := re.fullmatch(rb"D\(([AC]{16})\)\r", data):
            return Frame(data, False, visual.closed_inputs(found[1]))
        if re.fullmatch(rb"A\((\d\d)*\)\r", data):
            numbers = ", ".join(str(int(number)) for number in re.findall(rb"\d\d", data))
            return Frame(data, False, f"alarms: {numbers}" if numbers else "no alarms")
        return Frame(data, False, "a bad reply", "a reply is D(...) or A(...), and CR")


def _unfinished(body: bytes) -> str:
    if b"(" in body or not body:
        return "the line ended before the command did"
    return _command(b"", body).problem
