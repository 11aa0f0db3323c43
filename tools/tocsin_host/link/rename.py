"""Rewrites a module's code for a namespace that it shares with all the others."""

import ast
from collections.abc import Callable, Iterable

from tocsin_host.link.modules import Constant, Module, Symbol, bound

_Function = ast.FunctionDef | ast.AsyncFunctionDef


class Renamer(ast.NodeTransformer):
    """`spell` gives a symbol's linked name; `late_import` rewrites an import inside a function."""

    def __init__(
        self,
        module: Module,
        spell: Callable[[Symbol], str],
        late_import: Callable[[ast.ImportFrom], ast.stmt],
    ) -> None:
        self._module = module
        self._spell = spell
        self._late_import = late_import
        self._locals: set[str] = set()  # of the functions around the node
        self._members: set[str] | None = None  # of the class directly around it
        self._depth = 0

    def visit_Name(self, node: ast.Name) -> ast.expr:
        return self._replace(node, self._meaning(node))

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        if isinstance(owner := self._meaning(node.value), Module):
            return self._replace(node, owner.names[node.attr])
        return self.generic_visit(node)

    def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.stmt:
        return self._late_import(node)

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST:
        """Outside viper, annotations go: they may name what only the type checker imports."""
        return (
            self.generic_visit(ast.Assign([node.target], node.value)) if node.value else ast.Pass()
        )

    def visit_ClassDef(self, node: ast.ClassDef) -> ast.AST:
        self._rename_definition(node)
        return self._within(node, self._locals, set(bound(node.body)))

    def visit_FunctionDef(self, node: _Function) -> ast.AST:
        self._rename_definition(node)
        if not any(ast.unparse(it) == "micropython.viper" for it in node.decorator_list):
            node.returns = None
            for argument in ast.walk(node.args):
                if isinstance(argument, ast.arg):
                    argument.annotation = None
        return self._within(node, self._locals | set(bound([node.args, *node.body])), None)

    def visit_AsyncFunctionDef(self, node: ast.AsyncFunctionDef) -> ast.AST:
        return self.visit_FunctionDef(node)

    def visit_Lambda(self, node: ast.Lambda) -> ast.AST:
        return self._within(node, self._locals | set(bound([node.args])), None)

    def generic_visit(self, node: ast.AST) -> ast.AST:
        loops: Iterable[ast.comprehension] = getattr(node, "generators", ())
        if targets := set(bound(loop.target for loop in loops)):
            return self._within(node, self._locals | targets, self._members)
        return super().generic_visit(node)

    def _within(self, node: ast.AST, names: set[str], members: set[str] | None) -> ast.AST:
        outer = self._locals, self._members
        self._locals, self._members = names, members
        self._depth += 1
        super().generic_visit(node)
        self._depth -= 1
        self._locals, self._members = outer
        return node

    def _rename_definition(self, node: _Function | ast.ClassDef) -> None:
        if not self._depth:
            node.name = self._spell(Symbol(self._module.name, node.name))

    def _meaning(self, node: ast.expr) -> Symbol | Constant | Module | None:
        if not isinstance(node, ast.Name) or node.id in self._locals | (self._members or set()):
            return None
        return self._module.names.get(node.id)

    def _replace(
        self, node: ast.Name | ast.Attribute, meaning: Symbol | Constant | Module | None
    ) -> ast.expr:
        match meaning:
            case Symbol():
                return ast.Name(self._spell(meaning), node.ctx)
            case Constant(value) if value < 0:  # so that it is put in parentheses where it must be
                return ast.UnaryOp(ast.USub(), ast.Constant(-value))
            case Constant(value):
                return ast.Constant(value)
            case Module():
                raise ValueError(f"{self._module.name} uses the module {meaning.name} as a value")
        return node
