"""These tests import only what is public, so that no change of the inside can call for an edit."""

import ast
import sys
from pathlib import Path

CLIENTS = ("visual16x2", "visual16", "qtp03", "tly", "pw20i")
PUBLIC = {
    *(f"tocsin_host.clients.{name}" for name in CLIENTS),
    "tocsin_host.clients.modbus.connect",
    "tocsin_host.clients.port.open_port",
    "tocsin_host.clients.wire.NoAnswerError",
    "tocsin_host.dialects.dialect_of",
    "tocsin_host.errors.UserError",
}
OTHERS = {"released", "minimalmodbus", "openpyxl", "pytest", "serial", *sys.stdlib_module_names}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (it.name for it in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{it.name}" for it in node.names)


def test_nothing_inner_is_imported():
    names = {name for path in Path(__file__).parent.rglob("*.py") for name in imported(path)}
    assert {name for name in names if name.split(".")[0] not in OTHERS} == PUBLIC
