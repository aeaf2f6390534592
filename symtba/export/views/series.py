"""The terms S_n of the user's own equation."""

from collections.abc import Iterator

import sympy as sp

from symtba.exact import notation as nt
from symtba.exact.any_ode.series import ODESeries
from symtba.export.blocks import Block, Formula, Prose
from symtba.export.formulas.spelling import names_in
from symtba.export.notes import Definition
from symtba.export.tree import Tree, formulas
from symtba.export.views.view import View


class ODESeriesView(View[ODESeries]):
    context = "order", "explicit", "sheet"

    def __init__(self, result: ODESeries) -> None:
        super().__init__(result)
        self.own_names = frozenset(part.name for part in names_in(self.own_formula))
        self.is_implicit = not result.explicit

    @property
    def own_formula(self) -> sp.Basic:
        series = self.result
        return sp.Tuple(series.ode, series.hbar, series.curve)

    @property
    def label_stem(self) -> str:
        return super().label_stem if self.equation else "wkb"

    def _curve(self) -> Formula:
        return Formula("curve", self.result.curve.lhs, self.result.curve.rhs, path=("curve",))

    def _name(self, n: int) -> sp.Expr:
        """Return S_n, or S^(n) if the user has an S_n of their own."""
        taken = any(name.startswith("S") and name[1:].lstrip("_(-")[:1].isdigit() for name in self.own_names)
        return sp.Symbol(f"S^({n})") if taken else nt.S_n(n)

    def blocks(self) -> Iterator[Block]:
        series = self.result
        for n, S in series.S.items():
            yield Formula(f"S-{n}", self._name(n), S, path=("S", n))
        if self.is_implicit:
            yield Prose("Here {} is any root of the curve", (series.S[-1],))
            yield self._curve()

    def definitions(self) -> Iterator[Definition]:
        if self.is_implicit:
            yield Definition(frozenset([self.result.S[-1].name]), self._curve())

    def data(self) -> Tree:
        series = self.result
        given: Tree = {name: {"exact": getattr(series, name)} for name in ("ode", "func", "hbar", "curve")}
        given["explicit"] = not self.is_implicit
        if series.sheet:
            given["sheet"] = series.sheet
        return self.fields("order") | given | {"S": formulas(series.S)}
