"""The VISUAL16X2, with the input modes that its memory has room for."""

from tocsin.core.viper import const
from tocsin.io.keys import STUCK_MS
from tocsin.panels.visual import annunciator  # noqa: F401  from here it takes less stack
from tocsin.panels.visual.panel import VisualPanel

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Component, Config, Panel, Port
    from tocsin.io.inputs import Inputs
    from tocsin.io.keys import Keys
    from tocsin.panels import Device
    from tocsin.panels.visual16x2 import codes

_MENU_HOLD_MS = const(5000)


class Visual16x2(VisualPanel):
    NAME = b"VISUAL16X2"
    START_MS = 2000

    def __init__(self, device: "Device") -> None:
        super().__init__(device, numbers_for(device.store.memory.size), NUMBERS[-1])
        self._codes: codes.CodeInputs | None = None

    def link(self, port: "Port", settings: "Config") -> "Component":
        from tocsin.panels.visual16x2.link import PercentLink

        return PercentLink(self, port, settings["address"])

    def opens_menu(self, keys: "Keys") -> bool:
        return _MENU_HOLD_MS <= keys.held_ms < STUCK_MS

    def begin_code_mode(self) -> None:
        self._code_inputs().show(self.annunciator.closed)

    def take_code_input(self, rising: int, inputs: "Inputs", at_us: int) -> None:
        self._code_inputs().take(rising, inputs, at_us)

    def _code_inputs(self) -> "codes.CodeInputs":
        if not self._codes:
            from tocsin.panels.visual16x2.codes import CodeInputs

            self._codes = CodeInputs(self.annunciator, self.viewer)
        return self._codes


def create(device: "Device") -> "Panel":
    return Visual16x2(device)


NUMBERS = (range(1, 17), range(200), range(512))

_BCD_FROM = const(32768)  # bytes
_BINARY_FROM = const(65536)


def numbers_for(size: int) -> tuple[range, ...]:
    return NUMBERS[: 1 + (size >= _BCD_FROM) + (size >= _BINARY_FROM)]
