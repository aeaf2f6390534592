"""The routes side by side."""

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any

import sympy as sp

from symtba.check import Check
from symtba.check.far import truncation_errors
from symtba.check.rows import Row
from symtba.exact import notation as nt
from symtba.export.blocks import Block, Prose, Table
from symtba.export.formulas.decimals import is_long
from symtba.export.views import Tree, View, legend
from symtba.export.views.points import named
from symtba.numeric.wkb import exact_series

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ROUTES = {
    "formula": "formula",
    "wkb": "WKB",
    "recursion": "2nd recursion",
    "tba": "TBA",
    "ode": "ODE",
    "floquet": "Floquet",
}
_AT_A_POINT = nt.Q_at, nt.T_at
_KEYS = "quantity", "routes", "digits_agreed", "digits_required", "passed"


def _cells(row: Row, names: dict[sp.Expr, sp.Symbol]) -> tuple:
    label = row._label.replace(
        lambda f: f.func in _AT_A_POINT, lambda f: f.func(f.args[0], names.get(f.args[1], f.args[1]))
    )
    return label, *row.routes.values(), f"{row.digits_agreed}{'' if row.passed else ' FAILED'}"


class CheckView(View[Check]):
    @cached_property
    def _names(self) -> dict[sp.Expr, sp.Symbol]:
        """For each theta that is too long for a table."""
        points = dict.fromkeys(f.args[1] for row in self.result.rows for f in row._label.atoms(*_AT_A_POINT))
        return {x: sp.Symbol(f"theta_{i}") for i, x in enumerate(filter(is_long, points), 1)}

    def _tables(self, rows: list[Row]) -> Iterator[Block]:
        for routes in dict.fromkeys(tuple(row.routes) for row in rows):
            cells = [_cells(row, self._names) for row in rows if tuple(row.routes) == routes]
            yield Table(("quantity", *map(_ROUTES.get, routes), "digits"), cells, errors=False)

    def blocks(self) -> Iterator[Block]:
        check = self.result
        for index, sample in enumerate(check.samples):
            values = tuple(sp.Eq(sp.Symbol(name), value, evaluate=False) for name, value in sample.items())
            yield Prose(f"The formulas are checked at the sample values {', '.join(['{}'] * len(values))}.", values)
            yield from self._tables([row for row in check.rows if row.sample == index])
        if not check.samples:
            yield from self._tables(list(check.rows))
        yield from named(self._names)
        yield from map(Prose, check.notes)
        if failed := sum(not row.passed for row in check.rows):
            yield Prose(f"FAILED: the routes disagree in {failed} of {len(check.rows)} rows.")
        else:
            yield Prose(f"Passed: all routes agree to {check.digits} digits.")

    def data(self) -> Tree:
        keys = _KEYS + ("sample",) * bool(self.result.samples)
        rows = [{key: getattr(row, key) for key in keys} for row in self.result.rows]
        samples = {"samples": list(self.result.samples)} if self.result.samples else {}
        return self.fields("passed", "digits", "order") | {"rows": rows} | self.fields("notes") | samples

    def records(self) -> Iterator[Tree]:
        for row in self.data()["rows"]:
            yield {key: x for key, x in row.items() if key != "routes"} | dict(row["routes"])

    def draw(self, figure: "Figure") -> None:
        check = self.result
        figure.set_size_inches(7, 4.2)
        theta, errors = truncation_errors(
            exact_series(check._last_sample or check.equation, check.order), check._large_theta
        )
        axes: Any = figure.subplots()
        for n, curve in errors.items():
            axes.plot(theta, curve, ".-", label="leading" if n < 0 else f"order {n}")
        axes.set(xlabel=r"$\theta$", ylabel=r"$\log_{10}\,|\log Q_1^{\rm ODE} - \log Q_1^{\rm WKB}|$")
        axes.grid(alpha=0.3)
        legend(figure, axes)
