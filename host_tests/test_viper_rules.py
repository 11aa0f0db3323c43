"""The constructs that MicroPython 1.26 to 1.28 miscompile stay out of viper functions."""

import ast

import pytest

from tocsin_host import sources


def breaches(source):
    for function in ast.walk(ast.parse(source)):
        if "micropython.viper" not in map(ast.unparse, getattr(function, "decorator_list", ())):
            continue
        wide = {
            it.arg for it in function.args.args if ast.unparse(it.annotation)[3:] in ("16", "32")
        }
        for node in ast.walk(function):
            match node:
                case ast.UnaryOp(ast.USub() | ast.Invert(), ast.Name()):
                    yield ast.unparse(node)
                case ast.Subscript(ast.Name(id=name), ast.Name(id=index)):
                    if name in wide and not index.isupper():
                        yield ast.unparse(node)


def test_the_device_code_keeps_them():
    paths = [path for package in sources.DEVICE_PACKAGES for path in package.rglob("*.py")]
    assert {
        path.name: it for path in paths if (it := list(breaches(path.read_text("utf-8"))))
    } == {}


@pytest.mark.parametrize("expression", ["-at", "~at", "words[at]"])
def test_a_breach_is_found(expression):
    source = f"@micropython.viper\ndef f(words: ptr16, at: int) -> int:\n    return {expression}"
    assert list(breaches(source)) == [expression]
