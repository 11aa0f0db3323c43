"""The page's history, against what the firmware itself tells a Modbus master."""

import struct
from contextlib import closing

import pytest
from pymodbus.framer import FramerRTU

from tocsin_host.backup.image import image_in
from tocsin_host.backup.state import open_state
from tocsin_host.config import make_config
from tocsin_host.lines.events import Dater, decode
from tocsin_host.rig import VirtualRig
from tocsin_host.sim.history import History


def ask(rig, pdu):
    request = b"\x01" + pdu
    rig.send(request + FramerRTU.compute_CRC(request).to_bytes(2, "big"), "rs485")
    reply = b""
    while True:
        rig.run(25)
        if not (more := rig.receive("rs485")) and reply:
            return reply
        reply += more


def registers(rig, address, count):
    return struct.unpack(f">{count}H", ask(rig, struct.pack(">BHH", 4, address, count))[3:-2])


@pytest.mark.parametrize(
    ("panel", "memory", "boots"),
    [
        ("visual16x2", "none", 1),
        ("qtp03", "24c32", 15),
    ],  # 15 lap its log 4 times
)
def test_it_agrees_with_the_registers(panel, memory, boots):
    config = make_config(panel=panel, settings={"eeprom": memory})
    with open_state(None, config) as folder, closing(VirtualRig(folder.flash)) as rig:
        history = History(config)
        assert history.events(history.stored(image_in(folder, config))) == []
        for _ in range(boots):
            rig.power(False)
            rig.power(True)
            rig.run(400)
            ask(rig, struct.pack(">BHHB6H", 16, 0, 6, 12, 2031, 5, 4, 17, 30, 0))
            rig.run(100)
        rig.skip(6000)
        rig.run(200)
        folder.save(rig.take_eeprom_writes())
        _, newest, _, oldest = registers(rig, 0x20, 4)
        assert newest >= 3 * boots
        told = [decode(registers(rig, 0x8000 + 16 * n, 16)) for n in range(oldest, newest + 1)]
        assert history.events(history.stored(image_in(folder, config))) == Dater().date(told)
