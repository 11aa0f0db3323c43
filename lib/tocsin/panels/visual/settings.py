"""The Modbus writes that change a VISUAL panel's settings. `registers` describes their blocks.

They are seldom used, and a flashed project needs them without the rest of the map.
"""

from tocsin.core.buffers import copy
from tocsin.core.ticks import pause
from tocsin.core.viper import const
from tocsin.modbus.frames import BAD_ADDRESS, BAD_VALUE, DONE, FAILURE, word
from tocsin.panels.visual.parameters import MODE, TYPES
from tocsin.panels.visual.texts import WIDTH

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.panels.visual.panel import VisualPanel

_LINE = const(8)  # registers
_HANDLING = const(16)  # likewise


class Settings:
    def __init__(self, panel: "VisualPanel") -> None:
        self._panel = panel
        self._store = panel.device.store

    async def write_handling(self, data: bytearray, at: int, offset: int, count: int) -> int:
        panel = self._panel
        if self._store.down():
            return FAILURE
        result = panel.load_handling().options().write(data, at, offset, count)
        panel.follow_handling_records()
        return result or await self._saved()

    async def write_options(self, data: bytearray, at: int, offset: int, count: int) -> int:
        return await self.write_handling(data, at, _HANDLING + offset, count)

    async def write_schedule(self, data: bytearray, at: int, offset: int, count: int) -> int:
        panel, handling = self._panel, self._panel.annunciator.handling
        has_one = panel.stores_schedule() or (handling and handling.scheduled)
        if not (has_one or any(data[at : at + 2 * count])):
            return DONE  # there is none, and none is wanted
        return await self._panel.load_handling().keeper().write_heading(data, at, count)

    async def write_lines(self, data: bytearray, at: int, offset: int, count: int) -> int:
        return await self._panel.load_handling().keeper().write_lines(data, at, offset, count)

    async def write_parameters(self, data: bytearray, at: int, offset: int, count: int) -> int:
        annunciator = self._panel.annunciator
        values = bytearray(count)
        for index in range(count):
            parameter = offset + index
            choices = 4 if parameter >= TYPES else 2
            value = word(data, at, index)
            if value >= (len(annunciator.numbers) if parameter == MODE else choices):
                return BAD_VALUE
            values[index] = value
        if self._store.down():
            return FAILURE
        annunciator.set_parameters(offset, values)
        return await self._saved()

    async def write_texts(self, data: bytearray, at: int, offset: int, count: int) -> int:
        line = bytearray(WIDTH)
        texts = self._panel.texts
        is_lent = texts.lent.start * _LINE < offset + count and offset < texts.lent.stop * _LINE
        if is_lent or offset + count > texts.table.count * _LINE:
            return BAD_ADDRESS
        while count:
            while not (texts.fetch(offset // _LINE, 1) or self._store.down()):
                await pause()
            if self._store.down():
                return FAILURE
            skipped = offset % _LINE
            taken = min(count, _LINE - skipped)
            texts.read(offset // _LINE, line, 0)
            copy(line, 2 * skipped, data, at, 2 * taken)
            texts.store(offset // _LINE, line, 0, WIDTH)
            at += 2 * taken
            offset += taken
            count -= taken
            await pause()
        return await self._saved()

    async def _saved(self) -> int:
        return DONE if await self._store.saved() else FAILURE
