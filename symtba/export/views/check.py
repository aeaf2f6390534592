"""The routes side by side."""

import re
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

import sympy as sp

from symtba.check import THE_LAST_ROW, Check
from symtba.check.far import truncation_errors
from symtba.check.rows import Row
from symtba.errors import InputError
from symtba.exact import notation as nt
from symtba.export.blocks import COLUMNS, ROWS, Block, Cell, Path, Prose, Table, Verdict
from symtba.export.formulas.decimals import is_long
from symtba.export.formulas.spelling import names_in
from symtba.export.notes import Caveat
from symtba.export.tree import Named, Tree
from symtba.export.views.points import values_of
from symtba.export.views.quantities import QUANTITIES
from symtba.export.views.view import View
from symtba.numeric.wkb import exact_series

if TYPE_CHECKING:
    from symtba.export.figure import Picture

_ROUTES = {
    "formula": "formula",
    "wkb": "WKB",
    "recursion": "recursion",
    "operators": "operators",
    "kernel": "kernels",
    "tba": "TBA",
    "ode": "ODE",
    "floquet": "Floquet",
    "fit": "fit",
    "substitution": "substitution",
}
_EXACT = "WKB", "recursion", "operators"  # a row that has two of these passes only if their formulas are equal
_IN_A_CAPTION = {
    "formula": Prose("the closed formula"),
    "wkb": Prose("the WKB series"),
    "recursion": Prose("a second recursion"),
    "operators": Prose("the operators of the periods"),
    "kernel": Prose("the kernels of the TBA"),
    "tba": Prose("the TBA"),
    "ode": Prose("the ODE"),
    "floquet": Prose("Baxter's equation"),
    "fit": Prose("a fit to the exact Q-function"),
    "substitution": Prose("substitution"),
}
_AT_A_POINT = nt.Q_at, nt.T_at, nt.Y_at, nt.epsilon_at, *nt.epsilon_side.values(), *nt.QR_side.values()
_KEYS = "quantity", "routes", "digits_agreed", "digits_required", "passed"


def _cells(row: Row, names: dict[sp.Expr, sp.Symbol]) -> tuple:
    def with_name(f: sp.Expr) -> sp.Expr:
        node, theta = f.args
        return f.func(node, names.get(theta, theta))

    label = row._label.replace(lambda f: f.func in _AT_A_POINT, with_name)
    return label, *row.routes.values(), Verdict(row.digits_agreed, row.digits_required, row.passed, _EXACT)


def _kind(row: Row) -> tuple[str, tuple[str, ...]]:
    """Return what stands over the names of such rows, and their routes."""
    return "quantity" if row._summed_to is None else f"sum to order {row._summed_to}", tuple(row.routes)


def _path(row: Row) -> Path:
    """Return ("q", 3) for q_1^(3), and ("log_Q",) for log Q_2(0)."""
    if row.quantity.startswith(("R_", "S_")):
        return row.quantity[0], int(row.quantity[2:])
    if re.fullmatch(r"[qm]_\d+", row.quantity):
        return ("leading",)
    name, *order = filter(None, re.split(r"_\d+(?:\^\((\d+)\))?.*", row.quantity.replace("log Q", "log_Q")))
    return name, *map(int, order)


class CheckView(View[Check]):
    context = "passed", "digits", "order", "samples"
    containers, row_keys = ("rows",), ("quantity",)
    routes = tuple(_ROUTES)
    unasked = "digits_required", "sample"
    drawn = ("digits_agreed",)

    def __init__(self, result: Check) -> None:
        super().__init__(result)
        self.own_names = frozenset(part.name for part in names_in(self.own_formula))

    @property
    def own_formula(self) -> sp.Basic:
        return sp.Tuple(*self.result._own)

    @property
    def label_stem(self) -> str:
        return super().label_stem if self.equation else "wkb"

    @cached_property
    def _names(self) -> dict[sp.Expr, sp.Symbol]:
        """Name each theta that is too long for a table."""
        points = dict.fromkeys(f.args[1] for row in self.result.rows for f in row._label.atoms(*_AT_A_POINT))
        return {x: sp.Symbol(f"theta_{i}") for i, x in enumerate(filter(is_long, points), 1)}

    def _tables(self, rows: list[Row], label: str, values: tuple[Prose, ...]) -> Iterator[Table]:
        """Yield one table for each set of routes."""
        caption = Prose("{} from {}, with the number of digits that agree.", (ROWS, COLUMNS))
        empty = Table(label, caption, (), [], errors=False, compares=True, phrases=QUANTITIES | _IN_A_CAPTION)
        values += values_of(self._names)
        for head, routes in dict.fromkeys(map(_kind, rows)):
            its_rows = [row for row in rows if _kind(row) == (head, routes)]
            headers = head, *(_ROUTES[route] for route in routes), "digits"
            cells = [_cells(row, self._names) for row in its_rows]
            paths = tuple(map(_path, its_rows))
            yield empty._replace(headers=headers, rows=cells, column_names=routes, row_paths=paths, values=values)

    def blocks(self) -> Iterator[Block]:
        check = self.result
        for index, sample in enumerate(check.samples):
            symbols = check._own or map(sp.Symbol, sample)
            values = tuple(sp.Eq(x, value, evaluate=False) for x, value in zip(symbols, sample.values()))
            said = Prose(f"the symbols have the sample values {', '.join(['{}'] * len(values))}", values)
            yield from self._tables([row for row in check.rows if row.sample == index], f"check-{index + 1}", (said,))
        if not check.samples:
            yield from self._tables(list(check.rows), "check", ())

    def header(self, column: str) -> Cell:
        return _ROUTES.get(column) or super().header(column)

    def caveats(self) -> Iterator[Caveat]:
        check = self.result
        for note in check.notes:
            if THE_LAST_ROW in note:
                yield Caveat("", Prose(note), about=(_path(check.rows[-1]),))
            elif check._own and "left out" not in note:
                yield Caveat("", Prose(note))
            else:
                yield Caveat("route left out", Prose(note))
        if failed := sum(not row.passed for row in check.rows):
            yield Caveat("check FAILED", Prose(f"FAILED: the routes disagree in {failed} of {len(check.rows)} rows."))
        else:
            yield Caveat("", Prose(f"Passed: all routes agree to {check.digits} digits."))

    def data(self) -> Tree:
        check = self.result
        keys = (*_KEYS, "sample") if check.samples else _KEYS
        rows = [Named(_path(row), {key: getattr(row, key) for key in keys}) for row in check.rows]
        tree = self.fields("passed", "digits", "order") | {"rows": rows} | self.fields("notes")
        if check.samples:
            tree["samples"] = list(check.samples)
        return tree

    def records(self) -> Iterator[Tree]:
        for row in self.data()["rows"]:
            cells = {key: x for key, x in row.items() if key != "routes"}
            yield Named(row.path, cells | dict(row["routes"]))

    def draw(self, figure: "Picture") -> None:
        check = self.result
        if check.equation is None:
            raise InputError("the check of a series has no plot; print it, or render it")
        series = exact_series(check._last_sample or check.equation, check.order)
        theta, errors = truncation_errors(series, check._large_theta)
        (axes,) = figure.panels(1, 7, 4.2)
        for n, curve in errors.items():
            axes.plot(theta, curve, label="leading" if n < 0 else f"order {n}")
        axes.set(xlabel=r"$\theta$", ylabel=r"$\log_{10}\,|\log Q_1^{\rm ODE} - \log Q_1^{\rm WKB}|$")
        axes.grid(alpha=0.3)
        figure.explain(axes)
