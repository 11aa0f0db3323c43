"""The QTP 03's stored messages."""

from tocsin_host.config import Config
from tocsin_host.project import messages
from tocsin_host.project.characters import Charset
from tocsin_host.project.draft import Form

SECTIONS = (messages.read,)
EXAMPLE = ""
MESSAGES = {0: ["MACHINE READY"], 1: ["GUARD DOOR OPEN"]}


def form(config: Config) -> Form:
    numbers = range(config["settings"]["last_message"] + 1)
    return Form(numbers, lines=1, width=20, charset=Charset("rom", is_choice=False))
