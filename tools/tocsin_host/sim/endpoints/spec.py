"""The SPEC of `--serial` and `--rs485`."""

import re

import click

from tocsin_host.sim.endpoints.base import Endpoint
from tocsin_host.sim.endpoints.device import DeviceEndpoint
from tocsin_host.sim.endpoints.pty import PtyEndpoint
from tocsin_host.sim.endpoints.tcp import TcpEndpoint
from tocsin_host.sim.network import TcpPort

Spec = TcpPort | str


def parse_spec(text: str) -> Spec:
    if not text.startswith("tcp:"):
        return text
    if not re.fullmatch(r"tcp:[0-9]{1,5}", text) or int(text[4:]) > 65535:
        raise click.BadParameter(f"write tcp:PORT with a PORT from 0 to 65535, not {text}")
    return TcpPort(int(text[4:]))


def open_endpoint(spec: Spec) -> Endpoint:
    if isinstance(spec, TcpPort):
        return TcpEndpoint(spec)
    return PtyEndpoint() if spec == "pty" else DeviceEndpoint(spec)
