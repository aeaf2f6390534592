"""What each result shows to a reader, as blocks that the text, LaTeX and Jupyter writers set."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import sympy as sp

from symtba.equation import ANY_R, Mathieu, given, potential, theta, y
from symtba.exact import notation as nt
from symtba.exact.charges import collected
from symtba.exact.derivation import TOPICS
from symtba.exact.derivation.curve import polynomial
from symtba.exact.riccati import t, terms_in
from symtba.number import Number
from symtba.result import Result

_ROUTES = {"formula": "formula", "wkb": "WKB", "tba": "TBA", "ode": "ODE"}


class Heading(NamedTuple):
    text: str


class Prose(NamedTuple):
    text: str  # each {} stands for one of the mentions
    mentions: tuple[sp.Basic, ...] = ()


class Formula(NamedTuple):
    label: str
    left: sp.Basic
    right: sp.Basic
    relation: str = "="
    number: Number | None = None


class Table(NamedTuple):
    """Cells are words, formulas or Numbers. The columns of Numbers lie next to one another."""

    headers: tuple[Any, ...]
    rows: list[tuple[Any, ...]]
    errors: bool = True

    def stacked(self) -> "Table":
        """The same with one Number to a line, for when they do not fit side by side."""
        columns = [i for i, cell in enumerate(self.rows[0]) if isinstance(cell, Number)]
        first, end = columns[0], columns[-1] + 1
        if len(columns) == 1:
            return self
        rows = []
        for row in self.rows:
            for i in columns:
                kept = row if i == first else ("",) * len(row)
                rows.append((*kept[:first], self.headers[i], row[i], *kept[end:]))
        return self._replace(headers=(*self.headers[:first], "", "value", *self.headers[end:]), rows=rows)


Block = Heading | Prose | Formula | Table


def settings(equation: Mathieu) -> list[sp.Basic]:
    """r and the values given, each as an equality."""
    pairs = [] if equation.r == ANY_R else [(ANY_R, equation.r)]
    for name, value in given(equation).items():
        if name == "roots":
            pairs += [(nt.root(i), root) for i, root in enumerate(value, 1)]
        else:
            base, _, power = name.partition("^")
            pairs.append((nt.Lambda if name == "Lambda" else sp.Symbol(base) ** int(power or 1), value))
    return [sp.Eq(left, right, evaluate=False) for left, right in pairs if left != right]


def independent_entries(formula: Formula) -> Iterator[Formula]:
    """A kernel's matrix, entry by entry, up to its symmetry about both diagonals."""
    size, kernel = formula.right.rows, getattr(nt, formula.left.name)
    for i in range(size):
        for j in range(i, size - i):
            yield Formula(f"{formula.label}-{i + 1}-{j + 1}", kernel(i + 1, j + 1, theta), formula.right[i, j])


def _equation(equation: Mathieu) -> Iterator[Block]:
    drive = sp.exp(equation.N * theta) * potential(equation.b) * nt.psi(y)
    yield Formula("ode", nt.chi(nt.d_dy) * nt.psi(y), drive)
    yield Formula("chi", nt.chi(sp.Symbol("x")), polynomial(equation))


def _riccati(series: Any) -> Iterator[Block]:
    b = series.equation.b
    abbreviate = series.explicit and b != 1
    if abbreviate:
        yield Formula("V", nt.V(y), potential(b))
        yield Formula("t", t, nt.V(y).diff(y) / nt.V(y))
    for n, S in (terms_in(series, nt.V(y), t) if abbreviate else series.S).items():
        yield Formula(f"S-{n}", nt.S_n(n), S)


def _wkb(series: Any) -> Iterator[Block]:
    a = series.node
    groups = ("q", nt.q_a, nt.q_n, series.q, series.q_numbers), ("m", nt.m_a, nt.m_n, series.m, series.m_numbers)
    for name, leading, later, exact, numbers in groups:
        for n, value in exact.items():
            left = leading(a) if n < 0 else later(a, n)
            yield Formula(f"{name}{a}" + f"-{n}" * (n > 0), left, value, number=numbers.get(n) if value != 0 else None)


def _derivation(derivation: Any) -> Iterator[Block]:
    for topic, steps in derivation.topics.items():
        yield Heading(TOPICS[topic][0])
        for step in steps:
            if step.text:
                yield Prose(step.text, step.mentions)
            right = step.right if step._short is None else step._short
            yield Formula(step.name.replace("_", "-"), step.left, right, step.relation.replace("==", "="))


def _charges(charges: Any) -> Iterator[Block]:
    yield Formula("c", sp.Symbol("c"), charges.central_charge)
    for n, I in charges.I.items():
        if n % charges.equation.N:
            yield Formula(f"I-{n}", nt.I_n(n), collected(I))


def _tba_point(point: Any) -> Iterator[Block]:
    a = sp.Symbol("a")
    headers = a, sp.log(nt.Q_at(a, point.theta)), nt.epsilon_at(a, point.theta), nt.Y_at(a, point.theta)
    yield Table(headers, [(str(i), *row) for i, row in enumerate(zip(point.log_Q, point.epsilon, point.Y), 1)])


def _tba(solution: Any) -> Iterator[Block]:
    rows = [(nt.c_eff, solution.c_eff)]
    rows += [
        (name(solution.node, n), x)
        for name, group in ((nt.q_n, solution.q), (nt.m_n, solution.m))
        for n, x in group.items()
    ]
    yield Table(("quantity", "TBA"), rows)
    for point in solution.points:
        yield from _tba_point(point)


def _ode_point(point: Any) -> Iterator[Block]:
    a = sp.Symbol("a")
    headers = a, nt.Q_at(a, point.theta), nt.Y_at(a, point.theta)
    yield Table(headers, [(str(i), *row) for i, row in enumerate(zip(point.Q, point.Y), 1)])


def _ode(solution: Any) -> Iterator[Block]:
    for point in solution.points:
        yield from _ode_point(point)


def _check(check: Any) -> Iterator[Block]:
    for routes in dict.fromkeys(tuple(row.routes) for row in check.rows):
        rows = [
            (row._label, *row.routes.values(), f"{row.digits_agreed}{'' if row.passed else ' FAILED'}")
            for row in check.rows
            if tuple(row.routes) == routes
        ]
        yield Table(("quantity", *map(_ROUTES.get, routes), "digits"), rows, errors=False)
    yield from map(Prose, check.notes)
    failed = sum(not row.passed for row in check.rows)
    yield Prose(f"FAILED: the routes disagree in {failed} of {len(check.rows)} rows." if failed
                else f"Passed: all routes agree to {check.digits} digits.")  # fmt: skip


def _report(report: Any) -> Iterator[Block]:
    n, a = sp.symbols("n a")
    derivation = list(_derivation(report.derivation))
    cut = derivation.index(Heading("The WKB integrals"))
    yield from derivation[:cut]
    yield Heading("The Riccati recursion")
    yield Prose(
        "The logarithmic derivative of {} is the sum of the terms {}, where",
        (nt.psi(y), sp.exp(-n * theta) * nt.S_n(n)),
    )
    yield from _riccati(report.riccati)
    rest = derivation.index(Heading("Q-system and Y-system"))
    yield from derivation[cut:rest]
    yield Heading("The WKB coefficients")
    mentions = sp.exp(-n * theta), -sp.log(nt.Q_at(a, theta)), nt.epsilon_at(a, theta), nt.q_n(a, n), nt.m_n(a, n)
    yield Prose("The coefficients of {} in {} and {} are {} and {}. At the first node,", mentions)
    yield from _wkb(report.wkb)
    yield from derivation[rest:]
    if report.check:
        yield Heading("Numerical check")
        yield from _check(report.check)


_PAGES = {
    "Mathieu": _equation,
    "RiccatiSeries": _riccati,
    "WKBSeries": _wkb,
    "Derivation": _derivation,
    "Charges": _charges,
    "TBASolution": _tba,
    "TBAPoint": _tba_point,
    "ODESolution": _ode,
    "ODEPoint": _ode_point,
    "Check": _check,
    "Report": _report,
}


def blocks(result: Result) -> list[Block]:
    # By name, so that printing a formula does not import the solvers.
    return list(_PAGES[type(result).__name__](result))


def equation_of(result: Result) -> Mathieu | None:
    return result if isinstance(result, Mathieu) else getattr(result, "equation", None)


def sentence(prose: Prose, write: Any) -> str:
    mentions = iter(prose.mentions)
    return re.sub(r"\{\}", lambda _: write(next(mentions)), prose.text)
