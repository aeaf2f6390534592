"""The operators O_k, the periods at each order, and their sums beside the exact values."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import sympy as sp

from symtba import limits
from symtba.equation import HBAR, has_any_rank
from symtba.errors import InputError
from symtba.exact import notation as nt
from symtba.exact.derivation.periods import CREDIT, changes
from symtba.export.blocks import ROWS, Block, Cell, Formula, Path, Prose, Row, Table
from symtba.export.formulas.latex import Latex
from symtba.export.formulas.line import Text
from symtba.export.notes import Caveat, Definition, defining
from symtba.export.tree import Tree, column_parts, formulas, numbered
from symtba.export.views.view import View
from symtba.numeric.periods import TOO_DEAR, Periods, curve_of
from symtba.numeric.periods.comparison import Comparison
from symtba.solvers.sheets.sheet_periods import paths

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from symtba.export.figure import Picture

j, k = sp.symbols("j k")
_THETA = sp.Eq(nt.Theta, nt.Lambda * nt.d_dLambda, evaluate=False)
_ORDERING = "In a product, all derivatives stand to the right of all moduli."
_KEYS = "series", "sum", "exact", "digits_agreed", "fits", "misses"


def _record(comparison: Comparison) -> Tree:
    return {key.replace("exact", "exact_value"): getattr(comparison, key) for key in _KEYS}


class PeriodsView(View[Periods]):
    context = "order", "digits", "proved", "labels_open", "series", "digits_agreed", "fits", "misses"
    row_keys = ("k",)
    drawn = "a", "Pi"

    def blocks(self) -> Iterator[Block]:
        yield from self.operators()
        if self.result.a:
            yield from self._numbers()
        if self.result.log_Q:
            yield self._sums(self.result.log_Q)

    def _changes(self) -> list[Formula]:
        return [Formula(name.replace("_", "-"), *sides) for name, *sides in changes(self.result.equation)]

    def definitions(self) -> Iterator[Definition]:
        on_the_page = not self.result.a
        for formula in (Formula("Theta", *_THETA.args), *self._changes()):
            yield defining(formula)._replace(on_the_page=on_the_page)
        if len(changes := self._changes()) == 1 and changes[0].left == nt.D_m(sp.Symbol("l")):
            yield Definition(frozenset(f"D{i}" for i in range(2, limits.ORDER)), changes[0])
        names = ["Theta", "DLambda", *(f"{letter}{i}" for letter in ("D", "Du") for i in range(2, limits.RANK + 2))]
        yield Definition(frozenset(names), Prose(_ORDERING))

    def operators(self, known: int = 0) -> Iterator[Block]:
        """Yield the operators. Those up to the order `known` have been introduced already."""
        result, equation, alone = self.result, self.result.equation, not self.result.a
        if not known and result.operators and alone:
            text = "A period is the sum of the terms {} applied to its classical value, with {} and"
            yield Prose(text, (HBAR**k * nt.O_k(k), _THETA))
            yield from self._changes()
            yield Prose(f"{_ORDERING} {CREDIT}")
        for order, O in result.operators.items():
            yield Formula(f"O-{order}", nt.O_k(order), O, path=("operators", order), unasked=alone and order > known)
        if result.written and alone:
            yield Prose("Written out for this rank, they are")
        for order, O in result.written.items():
            yield Formula(f"O-{order}-written", nt.O_k(order), O, path=("written", order), unasked=alone)
        if not has_any_rank(equation) and len(result.written) < len(result.operators) and alone:
            yield Prose("The higher orders have too many terms to be written out.")

    def _numbers(self) -> Iterator[Block]:
        for name, coefficient, period in (("a", nt.a_k, nt.a_i), ("Pi", nt.Pi_k, nt.Pi_i)):
            entries = [(order, *x) for order, row in getattr(self.result, name).items() for x in enumerate(row, 1)]
            caption = Prose("The coefficients of {} in the periods {}, with proved errors:", (HBAR**k, period(j)))
            rows: list[Row] = [(str(order), str(n), "singular" if x is None else x) for order, n, x in entries]
            names = [(name, order) for order, _, _ in entries]
            yield Table(name, caption, (k, j, coefficient(j, k)), rows, announced=True, row_paths=tuple(names))

    def _compared(self) -> list[tuple[str, sp.Expr, Comparison]]:
        """Return each comparison after the end of its columns' names and its symbol."""
        found = [(str(i), nt.a_i(i), x) for i, x in enumerate(self.result.exponents, 1)]
        if self.result.log_Q:
            found.append(("log_Q", sp.log(nt.Q_node(1)), self.result.log_Q))
        return found

    def _sums(self, log_Q: Comparison) -> Table:
        rows: list[Row] = [(name, x.series, x.sum, x.exact, str(x.digits_agreed)) for _, name, x in self._compared()]
        paths = *[("exponents",)] * len(self.result.exponents), ("log_Q",)
        phrases = {"exponents": Prose("{}", (HBAR * nt.sigma_j(j),)), "log_Q": Prose("{}", (rows[-1][0],))}
        highest = HBAR ** max(*self.result.a, *self.result.Pi)
        caption = Prose("The series summed up to {}, beside the exact {} from Baxter's equation:", (highest, ROWS))
        headers = "quantity", "series", "sum", "exact", "digits"
        table = Table("sums", caption, headers, rows, errors=False, announced=True)
        return table._replace(compares=True, row_paths=paths, phrases=phrases)

    def caveats(self) -> Iterator[Caveat]:
        for ending, name, x in self._compared():
            key = "log_Q" if ending == "log_Q" else "exponents"
            words, about = "log Q" if ending == "log_Q" else f"a_{ending}", ((key, "sum"), (key, "exact_value"))
            if key == "exponents" and not x.fits:
                text = "The exact {} follows no series closely: its cycle is changing, or {} is too large."
                yield Caveat(f"no series for {words}", Prose(text, (name, HBAR)), about)
            elif key == "exponents" and x.series != name:
                text = "The cycle has changed: the exact value in the row {} follows {}, and that is what is summed."
                yield Caveat(f"other cycle for {words}", Prose(text, (name, x.series)), about)
            if x.series.has(nt.Pi_bar):
                text = "A branch point lies next to the path of the {}; that of the {} passes it on the other side."
                yield Caveat("other path", Prose(text, (nt.Pi_i(j), nt.Pi_bar(j))), about)
            if x.misses:
                text = "The sum for {} misses by far more than its last term: the exact value has terms that it lacks."
                yield Caveat(f"sum misses {words}", Prose(text, (name,)), about)
        if self.result.labels_open:
            text = "The labels are open: the digits hold, but the order or branch could not be decided."
            yield Caveat("labels open", Prose(text), (("a",), ("Pi",), ("exponents", "sum"), ("log_Q", "sum")))
        for note in self.result.notes:
            yield Caveat("no exact values" if note == TOO_DEAR else "on the discriminant", Prose(note))

    def path_of(self, column: str, record: Tree) -> Path:
        name, *_ = column_parts(column)
        if name in ("a", "Pi"):
            return name, record["k"]
        part = "sum" if name.startswith(("sum", "series")) else "exact_value"
        return "log_Q" if "log_Q" in name else "exponents", part, name

    def header(self, column: str) -> Cell:
        match column_parts(column):
            case ["a", i]:
                return nt.a_k(int(i), k)
            case ["Pi", i]:
                return nt.Pi_k(int(i), k)
            case ["sum" | "exact" | "series" as kind, i]:
                return f"{kind.replace('exact', 'exact value')} of period {i}"
            case ["log_Q", _]:
                return sp.log(nt.Q_node(1))
            case ["sum_log_Q" | "series_log_Q"]:
                return column.replace("_log_", " of log ")
        return super().header(column)

    def data(self) -> Tree:
        result = self.result
        tree = self.fields("order") | {"operators": formulas(result.operators)}
        if not has_any_rank(result.equation):
            tree["written"] = formulas(result.written)
        if result.a:
            tree |= self.fields("digits", "a", "Pi") | {"proved": True} | self.fields("labels_open", "notes")
        if result.log_Q:
            tree |= {"exponents": [*map(_record, result.exponents)], "log_Q": _record(result.log_Q)}
        return tree

    def records(self) -> Iterator[Tree]:
        """Yield one record for each order. The last has the sums and the exact values too."""
        result = self.result
        if not result.a:
            return super().records()
        orders, missing = sorted({*result.a, *result.Pi}), (None,) * result.equation.N
        rows = [numbered({"k": n, "a": result.a.get(n, missing), "Pi": result.Pi.get(n, missing)}) for n in orders]
        if result.log_Q:
            sums, exact = zip(*((x.sum, x.exact) for x in result.exponents))
            rows[-1] |= numbered({"sum": sums, "exact": exact})
            rows[-1] |= {"sum_log_Q": result.log_Q.sum, "log_Q_1": result.log_Q.exact}
            rows[-1] |= {f"series_{ending}": Text()(x.series) for ending, _, x in self._compared()}
        return iter(rows)

    def draw(self, figure: "Picture") -> None:
        if not (curve := curve_of(self.result.equation)):
            raise InputError("the picture needs numbers for the u_a and Lambda; give them, or leave the plot out")
        count = 2 if self.result.log_Q else 1
        left, *right = figure.panels(count, 2.5 + 4 * count, 4.2, square=True)
        _draw_paths(left, *paths(curve), figure.ink)
        if self.result.log_Q:
            for x in (*self.result.exponents, self.result.log_Q):
                right[0].plot(
                    list(x.errors), list(x.errors.values()), "o-", markersize=4, label=f"${Latex()(x.series)}$"
                )
            right[0].set(
                xlabel=r"order in $\hbar$", ylabel=r"$\log_{10}\,|$sum $-$ exact$|$", xticks=list(self.result.Pi)
            )
            right[0].legend(frameon=False, fontsize="small")
            right[0].grid(alpha=0.3)


def _draw_paths(axes: "Axes", points: np.ndarray, corners: np.ndarray, ink: str) -> None:
    reach = max(1.5, *(1.25 * abs(points)))
    for ends, name in (((-1, 1), "$a_i$"), ((1, 1.1 * reach), r"$\Pi_i$")):
        path = np.array([ends[0], *corners[(ends[0] < corners.real) & (corners.real < ends[1])], ends[1]])
        axes.plot(path.real, path.imag, label=f"path of {name}")
    axes.plot([-1, 1], [0, 0], "|", color=ink)
    axes.plot(points.real, points.imag, "x", color="C3", label="branch points")
    axes.set(xlabel=r"Re $\cosh y$", ylabel=r"Im $\cosh y$", xlim=(-reach, reach), ylim=(-0.8 * reach, 0.8 * reach))
    axes.set_aspect("equal")
    axes.legend(frameon=False, fontsize="small", loc="best")
