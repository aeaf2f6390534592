"""The coefficients q_a^(n) and m_a^(n)."""

from collections.abc import Iterator

import sympy as sp

from symtba.exact import notation as nt
from symtba.exact.integrals import mass_factor
from symtba.export.blocks import Block, Cell, Formula
from symtba.export.tree import Tree, formulas
from symtba.export.views import View
from symtba.export.views.quantities import coefficient_header
from symtba.numeric.wkb import WKBSeries

_SHORT_TERMS, _SHORT_NUMBER = 2, 10**15


class WKBView(View[WKBSeries]):
    context, row_keys = ("order", "node"), ("n",)
    drawn = "q", "m"

    def blocks(self) -> Iterator[Block]:
        series, a = self.result, self.result.node
        of_log_Q = "q", nt.q_a, nt.q_n, series.q, series.q_numbers
        of_epsilon = "m", nt.m_a, nt.m_n, series.m, series.m_numbers
        for name, leading, later, exact, numbers in (of_log_Q, of_epsilon):
            for n, value in exact.items():
                label, left = (f"{name}{a}", leading(a)) if n < 0 else (f"{name}{a}-{n}", later(a, n))
                number, unasked = numbers.get(n) if value != 0 else None, name == "q" or self._in_q(n)
                yield Formula(label, left, value, number=number, path=(name, n), unasked=unasked)
        for n, R in series.R.items():
            yield Formula(f"R-{n}", nt.R_n(n), R, path=("R", n), unasked=False)

    def _in_q(self, n: int) -> sp.Expr | bool:
        """Return m_a^(n) as a multiple of q_a^(n), if that spares a long polynomial."""
        series, R = self.result, self.result.R.get(n, sp.S.One)
        long = len(sp.Add.make_args(R)) > _SHORT_TERMS or (R.is_Rational and abs(R.p) > _SHORT_NUMBER)
        factor = mass_factor(n, series.equation.N, series.equation.b)
        return factor * nt.q_n(series.node, n) if long and series.m[n] != 0 else True

    def header(self, column: str) -> Cell:
        return coefficient_header(column, self.result.node) or super().header(column)

    def data(self) -> Tree:
        series = self.result
        return self.fields("order", "node") | {
            "q": formulas(series.q, series.q_numbers),
            "m": formulas(series.m, series.m_numbers),
            "R": formulas(series.R),
        }

    def records(self) -> Iterator[Tree]:
        series = self.result
        if not series.q_numbers:
            return super().records()
        return ({"n": n, "q": q, "m": series.m_numbers[n]} for n, q in series.q_numbers.items())
