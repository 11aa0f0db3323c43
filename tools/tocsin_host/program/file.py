"""The plan as the file that the firmware applies at its next start. See docs/install.md."""

import struct
from binascii import crc32
from itertools import chain

from tocsin.modbus.frames import seal
from tocsin.modbus.server import BLOCKS
from tocsin_host.program.plan import Route, Step, plan
from tocsin_host.project.model import SPARE, Project, Registers

NAME = "project.txt"
NAMES = (NAME, SPARE)  # of all the files that a project may leave on a board
VERSION = 1

_FIRST_ADDRESSES = {name: first for _, first, _, name, _ in BLOCKS}
_WRITE_REGISTERS = 16


def project_files(project: Project | None) -> dict[str, bytes]:
    """The files by their paths on the board, or nothing if there is nothing to store."""
    if not project:
        return {}
    spare = {SPARE: project.spare} if project.spare else {}
    # A panel with a schedule has no heap to spare for a link that none of its ports needs.
    if not (steps := plan(project, Route(legacy=not project.schedule))):
        return spare
    lines = [f"tocsin-project {VERSION} {project.config['panel']}", *chain(*map(_lines, steps))]
    body = "".join(f"{line}\n" for line in lines).encode("ascii")
    return spare | {NAME: body + b"end %08x\n" % crc32(body)}


def _lines(step: Step) -> list[str]:
    if step.registers and not step.command:
        return [f"modbus {_request(step.registers).hex()}"]
    *others, last = (f"panel {part.hex()}" for part in step.parts or (step.command,))
    return [*others, f"{last} {step.reply.hex()}".rstrip()]


def _request(registers: Registers) -> bytearray:
    count = len(registers.values)
    address = _FIRST_ADDRESSES[registers.block] + registers.offset
    head = (1, _WRITE_REGISTERS, address, count, 2 * count)
    request = bytearray(struct.pack(f">BBHHB{count}H2x", *head, *registers.values))
    seal(request, len(request) - 2)
    return request
