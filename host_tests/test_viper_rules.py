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
                case ast.Assign([ast.Name(id=name)], value) if is_wide(value, wide):
                    wide.add(name)
                case ast.UnaryOp(ast.USub() | ast.Invert(), operand) if is_variable(operand):
                    yield ast.unparse(node)
                case ast.Subscript(pointer, at) if is_wide(pointer, wide) and is_variable(at):
                    yield ast.unparse(node)


def is_wide(node, wide):
    return ast.unparse(getattr(node, "func", node)) in {"ptr16", "ptr32", *wide}


def is_variable(node):
    """A cast makes no copy: it leaves the value in the variable's register."""
    match node:
        case ast.Call(ast.Name(id="int" | "uint"), [inner]):
            return is_variable(inner)
    return isinstance(node, ast.Name) and not node.id.isupper()


def test_the_device_code_keeps_them():
    paths = [path for package in sources.DEVICE_PACKAGES for path in package.rglob("*.py")]
    assert {
        path.name: it for path in paths if (it := list(breaches(path.read_text("utf-8"))))
    } == {}


@pytest.mark.parametrize(
    "expression", ["-at", "~int(at)", "words[at]", "ptr32(words)[at]", "p[at]"]
)
def test_a_breach_is_found(expression):
    head = "@micropython.viper\ndef f(words: ptr16, at: int) -> int:\n    p = ptr32(words)"
    assert list(breaches(f"{head}\n    return {expression}")) == [expression]
