"""What the simulator prints at its start: where it listens, and commands to paste."""

import json
import sys
from collections.abc import Mapping
from itertools import chain
from typing import Any

from tocsin_host.sim.endpoints.base import Endpoint
from tocsin_host.sim.panels import example_of
from tocsin_host.wording.terminal import shell_line


def welcome(
    config: Mapping[str, Any], endpoints: Mapping[str, Endpoint], web_url: str, closed: bool
) -> str:
    """`closed` is the state in which input 1 starts."""
    lines = [f"Tocsin simulator: {config['panel']}, display {config['display']}"]
    for port, endpoint in endpoints.items():
        lines.append(f"  {port:<7} {endpoint.name}  ({describe_port(config['ports'][port])})")
    lines += [
        f"  http    {web_url}  (the front panel)",
        "",
        "Open input 1:" if closed else "Close input 1:",
        f"  {_set_input_command(web_url, not closed)}",
    ]

    example = example_of(config["panel"], config["ports"].values())
    hints: dict[str, list[str]] = {}  # one for each protocol
    for port, endpoint in endpoints.items():
        settings = config["ports"][port]
        if endpoint.url and settings["protocol"] == "panel":
            command = _send_frame_command(endpoint.url, example.frame, example.reply_end)
            hints.setdefault("panel", [f"Send a frame ({example.frame_purpose}):", f"  {command}"])
        elif endpoint.url and settings["protocol"] == "modbus":
            command = _count_alarms_command(endpoint.url, settings["address"])
            hints.setdefault("modbus", ["Count the alarms over Modbus RTU:", f"  {command}"])
    return "\n".join([*lines, *chain(*hints.values()), "Stop with Ctrl-C.", ""])


def describe_port(port: Mapping[str, Any]) -> str:
    if port["protocol"] == "off":
        return "off: the firmware ignores this port"
    line = f"{port['protocol']}, {port['baud']} 8{port['parity'][0].upper()}{port['stop']}"
    if port["protocol"] == "modbus":
        return f"{line}, address {port['address']}, may {port['access']}"
    return line


def _set_input_command(web_url: str, closed: bool) -> str:
    return shell_line("curl", "-d", json.dumps({"closed": closed}), f"{web_url}/api/inputs/1")


def _send_frame_command(url: str, frame: bytes, reply_end: bytes) -> str:
    return _python_line(
        f"import serial; p = serial.serial_for_url({url!r}, timeout=5); "
        f"p.write({_literal(frame)}); print(p.read_until({_literal(reply_end)}))"
    )


def _literal(data: bytes) -> str:
    """Without the characters that a shell acts on between double quotes, such as the $ of `$D`."""
    spelt = (
        f"\\x{byte:02x}" if byte in b"$`!\"'\\" else repr(bytes([byte]))[2:-1] for byte in data
    )
    return f"b'{''.join(spelt)}'"


def _count_alarms_command(url: str, address: int) -> str:
    return _python_line(
        f"import minimalmodbus, serial; p = serial.serial_for_url({url!r}, timeout=5); "
        f"print(minimalmodbus.Instrument(p, {address}).read_register(0, functioncode=4))"
    )


def _python_line(script: str) -> str:
    # This Python has pyserial, whereas netcat is often missing. Double quotes suit sh and cmd.
    return f'{shell_line(sys.executable)} -c "{script}"'
