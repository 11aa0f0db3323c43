"""The rules in `tocsin.core.viper`, which keep out the constructs that MicroPython miscompiles."""

import ast

import pytest

from tocsin_host.files import sources

HEAD = """
from tocsin.core.viper import const, micropython, ptr8, ptr16, ptr32
LAST = const(255)
@micropython.viper
"""
BODY = "def f(data: ptr8, words: ptr16, at: int) -> int:\n    p = ptr32(words)"


def breaches(source):
    names = {}
    if "@micropython.viper\n" in source:
        exec(source, names)  # for the values of its constants, imported ones included
    for function in ast.walk(ast.parse(source)):
        if "micropython.viper" not in map(ast.unparse, getattr(function, "decorator_list", ())):
            continue
        arguments = function.args
        returns = function.returns and ast.unparse(function.returns)
        if arguments.defaults or arguments.kwonlyargs or returns != "int":
            yield function.name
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
                case ast.Subscript(_, at, ast.Store()) if constant(at, names) >= 256:
                    yield ast.unparse(node)


def constant(node, names):
    """The value of an index that the compiler can work out, and 0 for any other."""
    used = [it.id for it in ast.walk(node) if isinstance(it, ast.Name)]
    if not all(name.isupper() or name == "int" for name in used):
        return 0
    return eval(ast.unparse(node), names)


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
    assert list(breaches(f"{HEAD}{BODY}\n    return {expression}")) == [expression]


@pytest.mark.parametrize(
    ("statement", "found"),
    [
        ("data[256] = 1", ["data[256]"]),
        ("p[LAST + 1] += 1", ["p[LAST + 1]"]),
        ("words[int(LAST) * 2] = 1", ["words[int(LAST) * 2]"]),
        ("data[LAST] = data[256]", []),
        ("data[at + 256] = 1", []),
    ],
)
def test_a_store_at_a_constant_index_of_256_or_more_is_found(statement, found):
    assert list(breaches(f"{HEAD}{BODY}\n    {statement}")) == found


@pytest.mark.parametrize(
    "signature", ["(at: int = 0) -> int", "(*, at: int) -> int", "(at: int) -> None"]
)
def test_a_signature_that_viper_cannot_take_is_found(signature):
    assert list(breaches(f"{HEAD}def f{signature}: ...")) == ["f"]
