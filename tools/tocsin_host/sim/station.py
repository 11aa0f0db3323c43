"""One simulated board: the order in which its parts start."""

from collections.abc import Callable, Mapping
from contextlib import ExitStack, closing
from pathlib import Path

from tocsin_host.backup.image import image_in
from tocsin_host.backup.state import open_state
from tocsin_host.config import Config
from tocsin_host.errors import UserError
from tocsin_host.program.simulated import await_project, leave_project
from tocsin_host.project.model import Project
from tocsin_host.rig import open_rig
from tocsin_host.rig.remote import MicroPythonError
from tocsin_host.sim.console import FacePrinter
from tocsin_host.sim.endpoints.base import Endpoint
from tocsin_host.sim.front import Front
from tocsin_host.sim.holdings import holdings_of
from tocsin_host.sim.loop import Loop
from tocsin_host.sim.network import TcpPort
from tocsin_host.sim.web import WebServer

DEFAULT_PORTS = {"serial": 4001, "rs485": 4002, "http": 8016}
BOOT_MS = 500  # run before anything listens, so that whoever can connect finds the panel in service


class Station:
    """It is in service once it is made, and ends with `stack`."""

    def __init__(
        self,
        stack: ExitStack,
        config: Config,
        project: Project | None,
        state: Path | None,
        runtime: str = "cpython",
        awaits_project: bool = True,
    ) -> None:
        self.config = config
        self.folder = folder = stack.enter_context(open_state(state, config))
        self._stack = stack
        leave_project(project, folder.flash)
        try:
            rig = open_rig(folder.flash, runtime, eeprom=folder.eeprom)
        except MicroPythonError as error:
            raise UserError(str(error)) from error
        self.rig = stack.enter_context(closing(rig))
        self._holdings = holdings_of(config)
        for number in self._holdings.closed_at_rest(image_in(folder, config), project):
            rig.set_input(number, True)
        rig.power(True)
        rig.run(BOOT_MS)
        if awaits_project:
            await_project(rig)

    def listen(
        self, endpoints: Mapping[str, Endpoint], http: TcpPort, say: Callable[[str], None]
    ) -> tuple[Loop, str]:
        """The loop to run, and the address of the page."""
        self.folder.save(self.rig.take_eeprom_writes())
        front = Front(self.config, self.rig, self.folder, self._holdings, endpoints)
        loop = Loop(self.rig, self.folder, list(front.links.values()), FacePrinter(say))
        return loop, self._stack.enter_context(closing(WebServer(http, loop, front))).url
