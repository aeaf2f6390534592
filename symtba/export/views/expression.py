"""A bare formula: one taken from a result, or whatever a user has made of it."""

import re
from collections.abc import Iterator
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symtba.errors import InputError, quote
from symtba.export.blocks import Block, Formula
from symtba.export.views import Tree, View


class ExpressionView(View[Any]):
    selected = True

    def __init__(self, x: sp.Basic | sp.MatrixBase) -> None:
        self.result = x.as_immutable() if isinstance(x, sp.MatrixBase) else x
        for part in sp.preorder_traversal(self.result):
            if isinstance(part, sp.Symbol | AppliedUndef) and not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", part.name):
                raise InputError(f"the name {quote(part.name)} is not safe to write; use letters, digits and _ alone")
            ordered = isinstance(part, sp.Expr) and not part.is_commutative and not isinstance(part, sp.MatrixBase)
            if isinstance(part, sp.Dummy | sp.Order) or (ordered and part.is_Atom) or isinstance(part, sp.MatrixSymbol):
                raise InputError(f"cannot write {quote(part)}; use plain commuting symbols, and no O() term")

    def blocks(self) -> Iterator[Block]:
        yield Formula("", *self.result.args) if isinstance(self.result, sp.Eq) else Formula("", None, self.result)

    def data(self) -> Tree:
        return {"exact": self.result}
