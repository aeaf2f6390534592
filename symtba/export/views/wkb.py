"""The coefficients q_a^(n) and m_a^(n): as a list or in their sums, at one node or at several."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from operator import itemgetter

import sympy as sp

from symtba.equation import effective_order, has_any_rank, theta
from symtba.exact import notation as nt
from symtba.exact.integrals import mass_factor, node_factor
from symtba.export.blocks import ROWS, Block, Cell, Formula, Prose, Table
from symtba.export.formulas.powers import asymptotic_series
from symtba.export.notes import Caveat, Definition, defining
from symtba.export.tree import Tree, formulas
from symtba.export.views.quantities import QUANTITIES, coefficient_header
from symtba.export.views.view import View
from symtba.numeric.wkb import WKBSeries
from symtba.result import Frozen

_SHORT_TERMS, _SHORT_NUMBER = 2, 10**15
_a, _n = sp.symbols("a n")


class WKBView(View[WKBSeries]):
    context = "order", "node", "equation", "caveats", "definitions"  # the last three stand under each of the `nodes`
    drawn = "q", "m"

    def __init__(self, result: WKBSeries) -> None:
        super().__init__(result)
        self.is_list = bool(result._nodes)
        self.row_keys = ("n", "node") if self.is_list else ("n",)

    def _parts(self) -> list["WKBView"]:
        return [*map(WKBView, self.result.nodes.values())]

    def blocks(self) -> Iterator[Block]:
        series = self.result
        if series.series:
            yield from (formula for part in self._parts() for formula in part.sums())
        if len(series.nodes) == 1:
            listed: Iterable[Block] = self.coefficients()
        else:
            listed = self._first_node_and_factors()
        for block in listed:
            if not series.series:
                yield block
            elif isinstance(block, Formula):
                yield block._replace(unasked=False)
        if series.q_numbers:
            yield self._numbers()

    def sums(self) -> Iterator[Formula]:
        series, a = self.result, self.result.node
        in_log_Q = asymptotic_series({n: -q for n, q in series.q.items()})
        yield Formula(f"log-Q{a}", nt.log_Q_at(a, theta), in_log_Q, "~", path=("log_Q",))
        if series.m:
            yield Formula(f"epsilon{a}", nt.epsilon_at(a, theta), asymptotic_series(series.m), "~", path=("epsilon",))

    def coefficients(self) -> Iterator[Formula]:
        series, a = self.result, self.result.node
        for name, exact, numbers in (("q", series.q, series.q_numbers), ("m", series.m, series.m_numbers)):
            for n, value in exact.items():
                label = f"{name}{a}" if n < 0 else f"{name}{a}-{n}"
                number, unasked = numbers.get(n) if value != 0 else None, name == "q" or self._in_q(n)
                yield Formula(label, nt.coefficient(name, a, n), value, number=number, path=(name, n), unasked=unasked)
        for n, R in series.R.items():
            yield Formula(f"R-{n}", nt.R_n(n), R, path=("R", n), unasked=False)

    def _first_node_and_factors(self) -> Iterator[Block]:
        """Yield each polynomial once, in q_1^(n), and the table of what turns that into the others."""
        series, N = self.result, effective_order(self.result.equation)
        first = replace(series, node=1, q_numbers=Frozen(), m_numbers=Frozen(), _nodes=())
        for formula in WKBView(first).coefficients():
            yield formula._replace(unasked=formula.path[0] == "q")
        others, orders = [a for a in series.nodes if a != 1], [n for n, q in first.q.items() if q != 0]
        headers = [nt.q_n(a, _n) / nt.q_n(1, _n) for a in others]
        rows = [[str(n), *(node_factor(n, a, N) for a in others)] for n in orders]
        if any(x.m for x in series.nodes.values()):
            headers.append(nt.m_n(_a, _n) / nt.q_n(_a, _n))
            rows = [[*row, mass_factor(n, N, series.equation.b)] for n, row in zip(orders, rows)]
        text = "The factors that give the coefficients at each node {}. The order {} stands for the leading {} and {}."
        caption = Prose(text, (_a, sp.Eq(_n, -1), nt.q_a(_a), nt.m_a(_a)))
        paths = tuple(("q", n, "m", n) for n in orders)  # either name needs the row
        if rows:
            yield Table(
                "factors", caption, (_n, *headers), [*map(tuple, rows)], announced=True, row_paths=paths, wraps=True
            )

    def _numbers(self) -> Table:
        """Return the table with a row for each coefficient, and a column for each node."""
        nodes = self.result.nodes
        columns = [{"q": x.q_numbers, "m": x.m_numbers} for x in nodes.values()]
        paths = tuple(dict.fromkeys((name, n) for column in columns for name in column for n in column[name]))
        rows = [(nt.coefficient(name, _a, n), *(column[name].get(n, "") for column in columns)) for name, n in paths]
        headers = "quantity", *(sp.Eq(_a, a) for a in nodes)
        table = Table(
            "table", Prose("{} of the WKB series.", (ROWS,)), headers, rows, row_paths=paths, phrases=QUANTITIES
        )
        return table._replace(wraps=True, repeats=len(nodes) == 1)

    def _in_q(self, n: int) -> sp.Expr | bool:
        """Return m_a^(n) as a multiple of q_a^(n), if that spares a long polynomial."""
        series, R = self.result, self.result.R.get(n, sp.S.One)
        long = len(sp.Add.make_args(R)) > _SHORT_TERMS or (R.is_Rational and abs(R.p) > _SHORT_NUMBER)
        factor = mass_factor(n, effective_order(series.equation), series.equation.b)
        return factor * nt.q_n(series.node, n) if long and series.m[n] != 0 else True

    def caveats(self) -> Iterator[Caveat]:
        if self.is_list:
            yield from (caveat for part in self._parts() for caveat in part.caveats())
            return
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

    def definitions(self) -> Iterator[Definition]:
        yield from super().definitions()
        for symbol, meaning in self.result.power_sums.items():
            yield defining(Formula("", symbol, meaning))._replace(on_the_page=False)

    def header(self, column: str) -> Cell:
        return coefficient_header(column, _a if self.is_list else self.result.node) or super().header(column)

    def data(self) -> Tree:
        series = self.result
        tree = self.fields("order", "node") | {
            "q": formulas(series.q, series.q_numbers),
            "m": formulas(series.m, series.m_numbers),
            "R": formulas(series.R),
        }
        if series.series:
            tree |= formulas({name: x for name, x in self.fields("log_Q", "epsilon").items() if x is not None})
        if self.is_list:
            tree["nodes"] = {part.result.node: part.tree() for part in self._parts()}
        return tree

    def records(self) -> Iterator[Tree]:
        series = self.result
        if not series.q_numbers:
            return super().records()
        if self.is_list:
            nodes = ({"n": x["n"], "node": part.result.node} | x for part in self._parts() for x in part.records())
            return iter(sorted(nodes, key=itemgetter("n")))
        columns = {"q": series.q_numbers, "m": series.m_numbers} if series.m_numbers else {"q": series.q_numbers}
        return ({"n": n} | {name: column[n] for name, column in columns.items()} for n in series.q_numbers)
