"""`tocsin sim` as the master of a Modbus server that is not ours."""

import asyncio
import threading

import pytest
from pymodbus import FramerType
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

from poller.plant import HEAD
from sim.conftest import launcher
from sim.harness import HOST, TIMEOUT_S, wait_until

PROJECT = """
[alarms]
memory = false
[[instruments]]
type = "modbus"
address = 7
timeout_ms = 400
alarms.17 = { register = 10, format = "s32", scale = 0.01, below = -1000 }
alarms.18 = { register = 12, bit = 9, table = "input" }
alarms.19 = "no answer"
values.idle = { register = 10, format = "s32", scale = 0.01 }
[texts]
idle1 = "LEVEL #####.##"
"""


@pytest.fixture
def simulate(tmp_path_factory):
    yield from launcher(tmp_path_factory)


@pytest.fixture
def call():
    """Runs a coroutine in a loop that goes on between the calls."""
    loop = asyncio.new_event_loop()
    thread = threading.Thread(target=loop.run_forever)
    thread.start()
    yield lambda work: asyncio.run_coroutine_threadsafe(work, loop).result(TIMEOUT_S)
    loop.call_soon_threadsafe(loop.stop)
    thread.join()
    loop.close()


async def carry(reader, writer):
    try:
        while data := await reader.read(256):
            writer.write(data)
    finally:
        writer.close()


async def serve(port):
    """Both ends listen, so a cable is laid between them."""
    words = [
        SimData(10, values=-98765, datatype=DataType.INT32),
        SimData(12, values=0, datatype=DataType.UINT16),
    ]
    server = ModbusTcpServer(SimDevice(7, words), framer=FramerType.RTU, address=(HOST, 0))
    await server.serve_forever(background=True)
    near = await asyncio.open_connection(*server.transport.sockets[0].getsockname())
    far = await asyncio.open_connection(HOST, port)
    return server, asyncio.gather(carry(near[0], far[1]), carry(far[0], near[1]))


async def stop(server, cable):
    await server.shutdown()
    await cable


@pytest.mark.slow
def test_values_alarms_and_the_loss_of_the_server(simulate, call, tmp_path):
    (tmp_path / "tocsin.toml").write_text(HEAD + PROJECT)
    panel = simulate(tmp_path, "--rs485", "tcp:0")
    server, cable = call(serve(panel.tcp_port("rs485")))
    panel.wait_for_text("LEVEL  -987.65")

    def wait_for(*numbers):
        expected = [b"&%03d" % number for number in (*numbers, 0)]
        places = range(1, len(expected) + 1)
        wait_until(lambda: [panel.ask(f"%A{place:02}")[:4] for place in places] == expected)

    call(server.async_setValues(7, 16, 10, [0xFFFE, 0x795F]))  # -100,001
    wait_for(17)
    call(server.async_setValues(7, 16, 12, [1 << 9]))
    wait_for(17, 18)
    call(stop(server, cable))
    wait_for(17, 18, 19)
    assert panel.state()["relay"]
