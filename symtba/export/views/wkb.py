"""The coefficients q_a^(n) and m_a^(n)."""

from collections.abc import Iterator

import sympy as sp

from symtba.equation import effective_order, has_any_rank, theta
from symtba.exact import notation as nt
from symtba.exact.integrals import mass_factor
from symtba.export.blocks import Block, Cell, Formula, Prose
from symtba.export.notes import Caveat
from symtba.export.tree import Tree, formulas
from symtba.export.views.quantities import coefficient_header
from symtba.export.views.view import View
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
        factor = mass_factor(n, effective_order(series.equation), series.equation.b)
        return factor * nt.q_n(series.node, n) if long and series.m[n] != 0 else True

    def caveats(self) -> Iterator[Caveat]:
        equation, a = self.result.equation, self.result.node
        n, Q, epsilon = sp.S(effective_order(equation)), nt.log_Q_at(a, theta), nt.epsilon_at(a, theta)
        if equation.masses and has_any_rank(equation):
            ranks = [r for r in range(a, a + len(equation.masses) + 1) if n.subs(equation.r, r) >= 1]
            first = (next(r for r in ranks if n.subs(equation.r, r) + more > a) for more in (1, 0))
            from_Q, from_epsilon = (sp.Eq(equation.r, r, evaluate=False) for r in first)
            text = "With these flavours the series of {} holds from {} on, and that of {} from {} on."
            yield Caveat("some ranks only", Prose(text, (Q, from_Q, epsilon, from_epsilon)))
        elif not self.result.m:
            text = "With these flavours {} does not follow the WKB series, so there are no coefficients {}."
            yield Caveat("no m", Prose(text, (epsilon, nt.m_a(a))))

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
        columns = {"q": series.q_numbers, "m": series.m_numbers} if series.m_numbers else {"q": series.q_numbers}
        return ({"n": n} | {name: column[n] for name, column in columns.items()} for n in series.q_numbers)
