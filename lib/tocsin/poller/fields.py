"""Live values, drawn over the `#` in a text as that goes to the screen."""

from tocsin.core.buffers import copy, fill
from tocsin.core.viper import const
from tocsin.poller.reads import Source

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.panels.visual.viewer import Viewer
    from tocsin.poller.reads import Read

_SPACE = const(0x20)
_PLACE = const(0x23)  # #
_STAR = const(0x2A)
_DASH = const(0x2D)
_POINT = const(0x2E)
_ZERO = const(0x30)

_LARGEST = const(999_999_999)
_HIGHEST = const(0x3FFF)  # the high word of a small int
# In place of a value.
_STALE = const(1_000_000_000)
_OVERFLOW = const(1_000_000_001)


class Field:
    def __init__(self, viewer: "Viewer", reads: "list[Read]", row: list[int]) -> None:
        self.line, self._column, width, self._decimals, self._times, self._per = row[:6]
        self._source = Source(reads, row[6:])
        self.agreeing = 0
        self._viewer = viewer
        viewer.fields.setdefault(self.line, []).append(self)
        self._text = bytearray(b"-" * width)
        self._value = _STALE
        self._drawn = False  # since it last changed, so it may be on the screen

    def update(self, agreement: int) -> None:
        """A value is shown at once."""
        value = self._scaled() if self._source.load() else _STALE
        if value == self._value:
            return
        self._value = value
        if value >= _STALE or not self._spell(value):
            fill(self._text, 0, _DASH if value == _STALE else _STAR, len(self._text))
        if self._drawn:
            self._drawn = False
            self._viewer.stale = True

    def draw(self, image: bytearray, at: int) -> None:
        at += self._column
        width = len(self._text)
        if image[at] == _PLACE and image[at + width - 1] == _PLACE:
            copy(image, at, self._text, 0, width)
            self._drawn = True

    def _scaled(self) -> int:
        """Rounded, and without leaving the small ints on the way."""
        source = self._source
        if abs(source.high) > _HIGHEST:
            return _OVERFLOW
        count = abs(source.high * 0x10000 + source.low)
        times = self._times
        per = self._per
        whole = count // per
        part = (count % per * times + per // 2) // per
        if whole > (_LARGEST - part) // times:
            return _OVERFLOW
        value = whole * times + part
        return -value if source.high < 0 else value

    def _spell(self, value: int) -> bool:
        """False if it does not fit."""
        text = self._text
        rest = abs(value)
        at = len(text)
        point = at - 1 - self._decimals if self._decimals else at
        while at and (rest or at >= point):
            at -= 1
            if at == point:
                text[at] = _POINT
            else:
                text[at] = _ZERO + rest % 10
                rest //= 10
        fill(text, 0, _SPACE, at)
        if value < 0 and at:
            text[at - 1] = _DASH
        return not rest and (at > 0 or value >= 0)
