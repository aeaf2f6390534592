"""The integrals of motion."""

from collections.abc import Iterator

import sympy as sp

from symtba.exact import notation as nt
from symtba.exact.charges import Charges, Delta, c, collected
from symtba.export.blocks import Block, Cell, Formula, Path
from symtba.export.notes import Definition, defining
from symtba.export.tree import Tree, formulas
from symtba.export.views.view import View, coefficients_of_chi


class ChargesView(View[Charges]):
    context, row_keys = ("order",), ("n",)
    drawn = ("I",)

    def _abbreviations(self) -> Iterator[Formula]:
        yield Formula("c", c, self.result.central_charge, path=("central_charge",))
        r = self.result.equation.r
        if r > 1 and self.result.I[1].has(Delta):
            yield Formula("Delta", Delta, sp.Symbol("c2") + sp.Mul(sp.Rational(1, 24), c - r, evaluate=False))

    def definitions(self) -> Iterator[Definition]:
        yield coefficients_of_chi()
        yield from map(defining, self._abbreviations())

    def path_of(self, column: str, record: Tree) -> Path:
        return "charges", record["n"]

    def header(self, column: str) -> Cell:
        return nt.I_n(sp.Symbol("n")) if column == "I" else super().header(column)

    def blocks(self) -> Iterator[Block]:
        yield from self._abbreviations()
        for n, I in self.result.I.items():
            vanishes = n % self.result.equation.N == 0
            yield Formula(f"I-{n}", nt.I_n(n), collected(I), path=("charges", n), unasked=not vanishes)

    def data(self) -> Tree:
        return self.fields("order", "central_charge") | {"charges": formulas(self.result.I)}

    def records(self) -> Iterator[Tree]:
        if any(I.free_symbols for I in self.result.I.values()):
            return super().records()
        return ({"n": n, "I": I} for n, I in self.result.I.items())
