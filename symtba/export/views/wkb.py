"""The coefficients q_a^(n) and m_a^(n)."""

from collections.abc import Iterator

from symtba.exact import notation as nt
from symtba.export.blocks import Block, Formula
from symtba.export.views import Tree, View, formulas
from symtba.numeric.wkb import WKBSeries


class WKBView(View[WKBSeries]):
    def blocks(self) -> Iterator[Block]:
        series, a = self.result, self.result.node
        of_log_Q = "q", nt.q_a, nt.q_n, series.q, series.q_numbers
        of_epsilon = "m", nt.m_a, nt.m_n, series.m, series.m_numbers
        for name, leading, later, exact, numbers in (of_log_Q, of_epsilon):
            for n, value in exact.items():
                label, left = (f"{name}{a}", leading(a)) if n < 0 else (f"{name}{a}-{n}", later(a, n))
                yield Formula(label, left, value, number=numbers.get(n) if value != 0 else None)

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
