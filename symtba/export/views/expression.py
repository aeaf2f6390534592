"""Bare formulas: those taken from a result, or whatever a user has made of them."""

from collections.abc import Iterator, Mapping
from typing import Any

import sympy as sp

from symtba.errors import InputError, quote
from symtba.export.blocks import Block, Formula
from symtba.export.formulas.powers import in_powers
from symtba.export.formulas.spelling import is_safe, likely_own, names_in
from symtba.export.tree import Tree
from symtba.export.views.view import View

FORMULA = sp.Basic | sp.MatrixBase | sp.NDimArray


def _immutable(x: object) -> sp.Basic:
    if isinstance(x, int) and not isinstance(x, bool):
        return sp.Integer(x)
    if not isinstance(x, FORMULA):
        raise InputError(f"cannot show a value of type {quote(type(x).__name__)} in a list; give sympy formulas alone")
    return x.as_immutable() if isinstance(x, sp.MatrixBase | sp.NDimArray) else x


def _named(name: object, x: object) -> sp.Eq:
    if not isinstance(name, str | sp.Expr) or isinstance(name, sp.Number):
        raise InputError(f'{quote(name)} is no name for a formula; write one as in {{"q_1^(3)": formula}}')
    left = sp.Symbol(name) if isinstance(name, str) else name
    return sp.Eq(left, _immutable(x), evaluate=False)


def require_writable_names(formula: sp.Basic) -> None:
    for part in names_in(formula) | formula.atoms(sp.MatrixSymbol):
        if not is_safe(part):
            remedy = "use letters, digits and _, or scripts as in q_1^(3)"
            raise InputError(f"the name {quote(part.name)} is not safe to write; {remedy}")
        if not part.is_commutative:
            raise InputError(f"cannot write {quote(part)}, as factors are reordered; use commuting symbols")


class ExpressionView(View[Any]):
    """The view of one formula, of a list of them, or of a mapping from names to formulas."""

    selected = True

    def __init__(self, x: Any) -> None:
        if isinstance(x, Mapping):
            x = [_named(name, formula) for name, formula in x.items()]
        is_list = isinstance(x, list | tuple)
        self.formulas = [*map(_immutable, x if is_list else [x])]
        if not self.formulas:
            raise InputError("there is nothing to show; give at least one formula")
        self.result = sp.Tuple(*self.formulas) if is_list else self.formulas[0]
        require_writable_names(self.result)
        self.own_names = likely_own(self.result)

    @property
    def label_stem(self) -> str:
        return ""

    def blocks(self) -> Iterator[Block]:
        for place, x in enumerate(self.formulas, 1):
            label = str(place) if len(self.formulas) > 1 else ""
            left, right = x.args if isinstance(x, sp.Eq) else (None, x)
            yield Formula(label, left, in_powers(right))

    def data(self) -> Tree:
        return {"exact": self.result}
