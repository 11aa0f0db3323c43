"""A Modbus RTU master for a rig. pymodbus builds the frames and reads the replies."""

from pymodbus.framer import FramerRTU
from pymodbus.pdu import DecodePDU
from pymodbus.pdu import bit_message as bits
from pymodbus.pdu import register_message as registers
from pymodbus.pdu.mei_message import ReadDeviceInformationRequest

BROADCAST = 0
PATIENCE_MS = 400
WRITE_PATIENCE_MS = 1000  # docs/modbus.md asks for it, as 15 lines of text take long to store

_FRAMER = FramerRTU(DecodePDU(is_server=False))


class Refused(Exception):  # noqa: N818
    """An exception reply. Expect one with `pytest.raises(Refused, match="exception 2")`."""

    def __init__(self, code):
        super().__init__(f"exception {code}")
        self.code = code


def framed(pdu, address=1):
    """The frame for a pymodbus message, or for a PDU in bytes or hex: `framed("04 0000 0001")`."""
    if isinstance(pdu, str):
        pdu = bytes.fromhex(pdu)
    elif not isinstance(pdu, bytes):
        pdu = _FRAMER.buildFrame(pdu)[1:-2]
    return _FRAMER.encode(pdu, address, 0)


def words(text):
    """Two characters to a register."""
    data = text.encode("latin-1")
    return [int.from_bytes(data[at : at + 2]) for at in range(0, len(data), 2)]


def text_of(values):
    return b"".join(value.to_bytes(2) for value in values).decode("latin-1")


class Master:
    """Each call runs the rig until the reply is over. A broadcast's methods return None."""

    def __init__(self, rig, port="rs485", address=1):
        self.rig = rig
        self.port = port
        self.address = address

    def read_coils(self, address, count=1):
        return self._bits(bits.ReadCoilsRequest(address=address, count=count))

    def read_discrete_inputs(self, address, count=1):
        return self._bits(bits.ReadDiscreteInputsRequest(address=address, count=count))

    def read_holding_registers(self, address, count=1):
        return self._words(registers.ReadHoldingRegistersRequest(address=address, count=count))

    def read_input_registers(self, address, count=1):
        return self._words(registers.ReadInputRegistersRequest(address=address, count=count))

    def write_coil(self, address, on):
        self._write(bits.WriteSingleCoilRequest(address=address, bits=[bool(on)]))

    def write_coils(self, address, values):
        self._write(bits.WriteMultipleCoilsRequest(address=address, bits=[*map(bool, values)]))

    def write_register(self, address, value):
        self._write(registers.WriteSingleRegisterRequest(address=address, registers=[value]))

    def write_registers(self, address, values):
        self._write(registers.WriteMultipleRegistersRequest(address=address, registers=[*values]))

    def identify(self, code=1, first=0):
        return self.ask(ReadDeviceInformationRequest(read_code=code, object_id=first))

    def ask(self, pdu):
        """The reply as pymodbus reads it. Raises `Refused` for an exception."""
        request = framed(pdu, self.address)
        long_write = len(request) > 100 and self.address != BROADCAST
        reply = self.exchange(request, WRITE_PATIENCE_MS if long_write else PATIENCE_MS)
        if self.address == BROADCAST:
            assert not reply, "a broadcast was answered"
            return None
        assert reply, "no reply"
        assert reply == framed(reply[1:-2], self.address), f"not one frame: {reply.hex(' ')}"
        assert reply[1] & 0x7F == request[1]
        if reply[1] & 0x80:
            assert len(reply) == 5
            raise Refused(reply[2])
        return _FRAMER.decoder.decode(reply[1:-2])

    def exchange(self, data, patience_ms=PATIENCE_MS):
        """Send bytes as they are. Returns what comes back before the line falls silent."""
        rig = self.rig
        character_ms = self.character_us() / 1000
        silence_ms = max(2, 4 * character_ms)
        rig.send(data, self.port)
        rig.run(len(data) * character_ms)
        give_up = rig.now_us() + 1000 * (patience_ms + 2 * silence_ms)
        reply = b""
        while reply or rig.now_us() < give_up:
            rig.run(silence_ms)
            more = rig.receive(self.port)
            if reply and not more:
                break
            reply += more
        return reply

    def character_us(self):
        line = self.rig.line(self.port)
        return (9 + (line["parity"] != "none") + line["stop"]) * 1e6 / line["baud"]

    def _bits(self, request):
        values = [int(value) for value in self.ask(request).bits]
        assert len(values) == -(-request.count // 8) * 8
        assert not any(values[request.count :]), "the padding is not zero"
        return values[: request.count]

    def _words(self, request):
        values = list(self.ask(request).registers)
        assert len(values) == request.count
        return values

    def _write(self, request):
        reply = self.ask(request)
        assert reply is None or framed(reply)[:6] == framed(request)[:6]
