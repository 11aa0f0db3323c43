"""Writes a tree as source that MicroPython compiles as it would the original."""

import ast


def write(tree: ast.Module) -> str:
    """This uses `tree` up."""
    return ast.unparse(_BareTuples().visit(tree))


class _BareTuples(ast.NodeTransformer):
    """`a, b = b, a` allocates nothing, but only without the parentheses that `unparse` adds."""

    def visit_Assign(self, node: ast.Assign) -> ast.Assign:
        match node:
            case ast.Assign([ast.Tuple()], ast.Tuple([_, _, *_] as items)):
                node.value = ast.Name(", ".join(map(ast.unparse, items)), ast.Load())
        return node
