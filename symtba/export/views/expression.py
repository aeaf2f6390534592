"""A bare formula: one taken from a result, or whatever a user has made of it."""

from collections.abc import Iterator
from typing import Any

import sympy as sp

from symtba.errors import InputError, quote
from symtba.export.blocks import Block, Formula
from symtba.export.formulas.spelling import is_safe, names_in
from symtba.export.tree import Tree
from symtba.export.views import View


class ExpressionView(View[Any]):
    selected = True

    def __init__(self, x: sp.Basic | sp.MatrixBase | sp.NDimArray) -> None:
        self.result = x.as_immutable() if isinstance(x, sp.MatrixBase | sp.NDimArray) else x
        for part in names_in(self.result) | self.result.atoms(sp.MatrixSymbol):
            if not is_safe(part.name):
                raise InputError(f"the name {quote(part.name)} is not safe to write; use letters, digits and _ alone")
            if not part.is_commutative:
                raise InputError(f"cannot write {quote(part)}, as factors are reordered; use commuting symbols")

    def blocks(self) -> Iterator[Block]:
        yield Formula("", *self.result.args) if isinstance(self.result, sp.Eq) else Formula("", None, self.result)

    def data(self) -> Tree:
        return {"exact": self.result}
