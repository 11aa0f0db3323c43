"""Linked source must compile to what its modules would: the heap-locked tests run those."""

import ast

from tocsin_host.build import compile_module, device_sources
from tocsin_host.link import link, slim
from tocsin_host.link.source import write

# The forms that MicroPython's compiler picks out by their spelling.
SPECIAL = """
def run(self):
    self.a, self.b = self.b, self.a
    self.a, self.b, self.c = self.c, (self.a, self.b), self.a if self.b else -1
    self.a, self.b = 0, 1
    for self.a, self.b in self.c:
        pass
    for at in range(9, -1, -1):
        if not (self.a and at) or self.b and self.c in (1, 2):
            return self.a if at else self.b
    return self.a, self.b
"""


def compiled(source):
    return compile_module("module.py", source, "armv6m")


def test_special_forms_come_through_the_linker():
    assert compiled(slim(link({"main": SPECIAL}, "main"), "main")["main"]) == compiled(SPECIAL)


def test_writing_a_device_module_out_changes_no_byte_of_its_code():
    sources = device_sources()
    del sources["tocsin.core.interfaces"]  # only for the type checker
    changed = [
        name for name, text in sources.items() if compiled(write(ast.parse(text))) != compiled(text)
    ]
    assert not changed
