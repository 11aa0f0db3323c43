"""Masters that others wrote, against `tocsin sim`."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import minimalmodbus
import pytest
import serial
from pymodbus import FramerType
from pymodbus.client import ModbusTcpClient

from sim.conftest import launcher
from sim.harness import HOST, TIMEOUT_S

CLOSED = [number in (3, 10) for number in range(1, 17)]
TEXT = 0x1000 + 24 + 32 * 5  # the first line of message 5


@pytest.fixture(scope="module")
def sim(tmp_path_factory):
    """Modbus on both ports, and inputs 10 and 3 in alarm. Each test leaves the alarms so."""
    options = ["--rs485", "tcp:0", "--set", "rs485.access=configure"]
    if sys.platform != "win32":
        options += ["--serial", "pty", "--set", "serial.protocol=modbus"]
    for start in launcher(tmp_path_factory):
        sim = start(*options)
        for count, number in enumerate((10, 3), 1):
            sim.post(f"inputs/{number}", closed=True)
            sim.wait_for_text(f">0{count}<")
        yield sim


def test_pymodbus(sim):
    port = sim.tcp_port("rs485")
    with ModbusTcpClient(HOST, port=port, framer=FramerType.RTU, timeout=TIMEOUT_S) as client:
        assert client.read_discrete_inputs(0, count=16).bits == CLOSED
        assert not client.write_coil(7, True).isError()
        assert client.read_input_registers(0x100, count=4).registers == [10, 3, 7, 0xFFFF]
        assert not client.write_coils(1, [False] * 16).isError()
        assert client.read_coils(1, count=16).bits == CLOSED
        assert not client.write_registers(TEXT, [0x4142, 0x4344]).isError()
        assert not client.write_register(TEXT + 1, 0x5859).isError()
        assert client.read_holding_registers(TEXT, count=2).registers == [0x4142, 0x5859]
        assert client.read_device_information().information[0] == b"Tocsin"
        assert client.read_input_registers(0x300).exception_code == 2
        assert client.report_device_id().exception_code == 1


def test_minimalmodbus(sim):
    with serial.serial_for_url(f"socket://{HOST}:{sim.tcp_port('rs485')}", timeout=5) as port:
        panel = minimalmodbus.Instrument(port, 1)
        assert panel.read_bits(0, 16) == CLOSED
        panel.write_bit(7, 1)
        assert panel.read_registers(0x100, 125, 4) == [10, 3, 7] + [0xFFFF] * 122
        panel.write_bits(6, [0, 0])
        assert panel.read_register(0, functioncode=4) == 2
        panel.write_string(TEXT, "PUMP 2 TRIPPED", 8)
        assert panel.read_string(TEXT, 8) == "PUMP 2 TRIPPED  "
        minimalmodbus.Instrument(port, 0).write_register(0x11, 1, functioncode=6)
        assert panel.read_register(0x11) == 1
        panel.write_register(0x11, 0)


@pytest.mark.skipif(sys.platform == "win32" or not shutil.which("mbpoll"), reason="needs mbpoll")
def test_mbpoll(sim):
    device = sim.wait_for_output(r"serial +.*?(/dev/\S+)")[1]

    def mbpoll(options, *values):
        line = "-m rtu -P none -0 -1 -o 10"  # a pseudo-terminal has no parity
        command = ["mbpoll", *line.split(), *options.split(), device, *values]
        return subprocess.run(command, capture_output=True, text=True, check=False)

    def read(options):
        result = mbpoll(options)
        assert result.returncode == 0, result.stderr
        return [int(value) for value in re.findall(r"\]:\s+(\d+)", result.stdout)]

    assert read("-t 1 -r 0 -c 16") == CLOSED
    assert mbpoll("-t 0 -r 7", "1").returncode == 0
    assert read("-t 3 -r 256 -c 4") == [10, 3, 7, 0xFFFF]
    assert mbpoll("-t 0 -r 6", "0", "0").returncode == 0
    assert read("-t 0 -r 1 -c 16") == CLOSED
    assert "Illegal function" in mbpoll("-t 4 -r 17", "1").stderr


def test_the_printed_command(sim):
    line = sim.wait_for_output(r"over Modbus.*:\n  (.*)")[1]
    assert subprocess.check_output(line, shell=True, text=True, timeout=TIMEOUT_S).strip() == "2"


def test_the_example_in_the_docs(sim, capsys):
    page = (Path(__file__).parents[2] / "docs/modbus.md").read_text("utf-8")
    example = re.search(r"```python\n(.*?)```", page, re.DOTALL)[1]
    example = example.replace("4002", str(sim.tcp_port("rs485")))
    exec(example + "panel.write_bit(7, 0)\nport.close()", {})
    assert capsys.readouterr().out.splitlines()[1:] == ["3", "[10, 3, 7, 65535]"]
