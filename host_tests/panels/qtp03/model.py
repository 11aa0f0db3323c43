"""A QTP 03 from its manual, as plain as can be: no time, no keys and no EEPROM."""

from contextlib import suppress

# The parameters of the commands that change nothing that the model has.
_PASSED_OVER = {b"l": 1, b"2": 2, b"7": 2, b"5": 0, b"6": 0, b"!5": 0, b"!6": 0}
_STYLES = {b"P": None, b"O": "underline", b"Q": "block"}


class Untimed(Exception):  # noqa: N818  it is no error
    """The bytes ask for something that depends on the time."""


class Model:
    def __init__(self, columns, rows, last_message):
        self.columns, self.rows, self.last_message = columns, rows, last_message
        self.page = [[32] * columns for _ in range(rows)]
        self.row = self.column = 0
        self.style = "block"
        self.display_mode = False
        self.glyphs = [[31] * 8 for _ in range(8)]
        self.messages = [b"\xff" * 20] * (last_message + 1)
        self.presence = 255
        self.outputs, self.low = set(), set()
        self.replies = b""

    def feed(self, data):
        """An unfinished command at the end does nothing."""
        self._bytes = iter(data)
        with suppress(StopIteration):
            while True:
                code = next(self._bytes)
                if code == 27:
                    name = self._take(1)
                    self._escape(name + self._take(1) if name == b"!" else name)
                elif self.display_mode or not self._control(code):
                    self._draw([code])

    def _take(self, count):
        return bytes([next(self._bytes) for _ in range(count)])

    def _draw(self, codes):
        for code in codes:
            self.page[self.row][self.column] = code
            self._move(0, 1)

    def _move(self, down, right):
        carry, self.column = divmod(self.column + right, self.columns)
        self.row = (self.row + down + carry) % self.rows

    def _erase(self, last_row):
        self.page[self.row][self.column :] = [32] * (self.columns - self.column)
        for row in range(self.row + 1, last_row + 1):
            self.page[row] = [32] * self.columns

    def _control(self, code):
        home, back = (-self.row, -self.column), (0, -self.column)
        moves = {1: home, 6: (0, 1), 7: (0, 0), 8: (0, -1), 10: (1, 0), 12: home, 13: back}
        moves |= {21: (0, -1), 25: back, 26: (-1, 0), 29: (1, -self.column)}
        self._move(*moves.get(code, (0, 0)))
        if code == 8:
            self.page[self.row][self.column] = 32
        elif code in (12, 25):
            self._erase(self.rows - 1 if code == 12 else self.row)
        return code in moves

    def _escape(self, name):
        if name == b"\x1b":
            self._draw(name)
        elif name == b"Y":
            row, column = (byte - 32 for byte in self._take(2))
            if row in range(self.rows) and column in range(self.columns):
                self.row, self.column = row, column
        elif name in (b"K", b"k"):
            self._erase(self.row if name == b"K" else self.rows - 1)
        elif name in _STYLES:
            self.style = _STYLES[name]
        elif name == b"A":
            self.display_mode = {0: False, 255: True}.get(self._take(1)[0], self.display_mode)
        elif name in (b"B", b"!B"):
            number, *rows = self._take(9)
            if number < 8:
                self.glyphs[number] = [row & 31 for row in rows]
        elif name == b"V":
            self.replies += b"2.0"
        elif name in (b"3", b"!S", b"\x96"):
            raise Untimed
        else:
            self._take(_PASSED_OVER.get(name, 0))
            self._stored(name)
            self._lines(name)

    def _stored(self, name):
        if name == b"n":
            self.replies += bytes([self.last_message])
        elif name == b"!N":
            (self.presence,) = self._take(1)
        elif name == b"!n":
            self.replies += bytes([self.presence])
        elif name == b"!C":
            number, *text = self._take(21)
            if number <= self.last_message:
                self.messages[number] = bytes(text)
        elif name == b"!E":
            self.replies += b"".join(self.messages[self._take(1)[0] :][:1])
        elif name == b"!D":
            first, count = self._take(2)
            run = b"".join(self.messages[first : first + count])
            if len(run) == 20 * count <= self.columns * self.rows:
                self._draw(run)

    def _lines(self, name):
        if name == b"\xb3":
            line, role = self._take(2)
            if line in (1, 2, 3) and role < 4:
                (self.outputs.add if role == 1 else self.outputs.discard)(line)
                self.low &= self.outputs
        elif name == b"\xa6":
            (levels,) = self._take(1)
            if levels < 8:
                self.low = {line for line in self.outputs if not levels >> line - 1 & 1}
        elif name == b"\xa7":
            self.replies += bytes([7 - sum(1 << line - 1 for line in self.low)])
