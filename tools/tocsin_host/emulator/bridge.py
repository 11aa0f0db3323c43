"""The emulated Pico's USB port as a TCP port on 127.0.0.1, for tools such as mpremote."""

import select
import socket
import subprocess
from collections.abc import Callable, Sequence
from contextlib import suppress
from tempfile import TemporaryFile

from tocsin_host.emulator.rig import EmulatedRig

_STEP_MS = 1
_PACKET_BYTES = 4096


class Bridge:
    """Give `url` to pyserial. The rig needs `console=True`, and runs only inside `run`."""

    def __init__(self, rig: EmulatedRig) -> None:
        self._rig = rig
        self._server = socket.create_server(("127.0.0.1", 0))
        self._client: socket.socket | None = None
        self._restarts = 0  # of the chip, when the client connected
        self.url = f"socket://127.0.0.1:{self._server.getsockname()[1]}"

    def run(
        self, command: Sequence[str], on_typed: Callable[[bytes], None] = lambda _: None
    ) -> tuple[int, str]:
        """Run the chip for as long as a program lasts. Returns its exit status and its output.

        `on_typed` sees what the program sends, before the chip does.
        """
        self._rig.console()  # a USB port that nobody has open keeps nothing
        with TemporaryFile() as output:
            process = subprocess.Popen(command, stdout=output, stderr=subprocess.STDOUT)
            try:
                while process.poll() is None or self._client:
                    self._step(on_typed)
            finally:
                process.kill()
                process.wait()
            output.seek(0)
            return process.returncode, output.read().decode(errors="replace")

    def close(self) -> None:
        self._hang_up()
        self._server.close()

    def _step(self, on_typed: Callable[[bytes], None]) -> None:
        # The wait keeps a sleeping chip, which is quick to emulate, from outrunning real time.
        if select.select([self._client or self._server], [], [], _STEP_MS / 1000)[0]:
            if self._client:
                self._take(self._client, on_typed)
            else:
                self._client = self._server.accept()[0]
                self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self._restarts = self._rig.state()["restarts"]
        if self._client:  # till then the chip stands still, however slowly the program starts
            self._rig.run(_STEP_MS)
            with suppress(ConnectionError):  # the next read notices
                self._client.sendall(self._rig.console())
            if self._rig.state()["restarts"] != self._restarts:
                self._hang_up()  # a USB port goes away at a reset; mpremote would wait for ever

    def _take(self, client: socket.socket, on_typed: Callable[[bytes], None]) -> None:
        data = b""
        with suppress(ConnectionError):
            data = client.recv(_PACKET_BYTES)
        if data:
            on_typed(data)
            self._rig.type(data)
        else:
            self._hang_up()

    def _hang_up(self) -> None:
        client, self._client = self._client, None
        if client:
            client.close()
