"""The BPS states, their central charges as rays, and the wall of marginal stability in a scan."""

from collections.abc import Iterator
from itertools import combinations_with_replacement
from typing import TYPE_CHECKING

import numpy as np
import sympy as sp

from symtba.equation import HBAR
from symtba.errors import InputError
from symtba.exact import notation as nt
from symtba.exact.bps import pairing_number, period_symbol, sheet_of_period
from symtba.export.blocks import COLUMNS, Block, Cell, Formula, Path, Prose, Row, Table
from symtba.export.formulas.line import Text
from symtba.export.notes import Caveat, Definition
from symtba.export.pictures import Sweep
from symtba.export.tree import Tree, column_parts, numbered
from symtba.export.views.view import View
from symtba.numeric.bps import BPS, BPSState, why_outside

if TYPE_CHECKING:
    from symtba.export.figure import Picture

a, b, d, k, n = sp.symbols("a b d k n")
_MOST_STATES = 6  # side by side in the table of the pairing
_SU2_NAMES = {0: "monopole", 1: "dyon"}  # by k
_LARGEST_MATRIX = 3  # the rank up to which the whole pairing fits a page
_PHRASES = {
    "Z": Prose("the periods"),
    "Z_from_tba": Prose("the moments of the TBA"),
    "exact": Prose("Baxter's equation"),
    "sum": Prose("the sum of the series of its central charge"),
    "tba": Prose("the TBA's integrals"),
}
_HEADERS = {
    "epsilon_exact": "exact pseudoenergy",
    "epsilon_sum": "summed pseudoenergy",
    "epsilon_tba": "pseudoenergy by TBA",
    "inside": "inside the chamber",
}
_SAME_RAY = 0.06  # the labels of two tips that are nearer than this share of the longest ray are joined


def _name(state: BPSState) -> str:
    return f"({state.a},{state.k})"


def _monopole_and_dyon() -> Prose:
    """Name the states of SU(2), and write their central charges as Seiberg and Witten do."""
    a_D, u = sp.symbols("a_D u2")
    monopole, dyon = nt.Z_state(1, 0), nt.Z_state(1, 1)
    text = (
        "The state (1,0) is the monopole, massless at {}, and (1,1) is the dyon, massless at {}. In the periods {} and "
        "{}, for {}, they have {}, and {} if {}, but {} if {}."
    )
    massless = sp.Eq(u, nt.Lambda), sp.Eq(u, -nt.Lambda)
    periods = sp.Eq(a, nt.a_i(1)), sp.Eq(a_D, sp.I * nt.Pi_i(1) / (2 * sp.pi)), nt.Lambda > 0
    unit = 4 * sp.pi * sp.I
    above = sp.Eq(dyon, -unit * (a + a_D)), nt.imaginary_part(u) > 0
    below = sp.Eq(dyon, unit * (a_D - a)), nt.imaginary_part(u) < 0
    return Prose(text, (*massless, *periods, sp.Eq(monopole, unit * a_D), *above, *below))


def _state_data(state: BPSState) -> Tree:
    tree: Tree = {"a": state.a, "k": state.k, "periods": {"exact": state.periods}}
    if state.Z:
        tree["Z"] = dict(state.Z)
    if state.Z_from_tba:
        tree["Z_from_tba"] = dict(state.Z_from_tba)
    if state.epsilon:
        tree["epsilon"] = {key: value for key, value in vars(state.epsilon).items() if value is not None}
    if state.digits_agreed is not None:
        tree["digits_agreed"] = state.digits_agreed
    return tree


def _towards_the_label(Z: complex, tips: list[complex]) -> complex:
    """Return the direction from a tip to its label, which is on the side away from the nearest other ray."""
    turns = [np.angle(tip * Z.conjugate()) for tip in tips if tip not in (0, Z)]
    nearest = min(turns, key=abs, default=0)
    aside = -1 if nearest > 0 else 1  # in radians
    return np.exp(1j * (np.angle(Z) + aside))


class BPSView(View[BPS]):
    context = "order", "digits", "a", "k", "name", "inside", "passed", "digits_agreed"
    containers, row_keys = ("states",), ("a", "k")
    unasked = "periods", "pairing"
    drawn = "margin", "Z", "epsilon_exact"

    def blocks(self) -> Iterator[Block]:
        result = self.result
        yield Prose("The central charges of the states {} are", (sp.Tuple(a, k),))
        for state in result.states:
            yield Formula(f"Z-{state.a}-{state.k}", nt.Z_state(state.a, state.k), state.periods, path=("periods",))
        if result.equation.r == 1:
            yield _monopole_and_dyon()
        yield from self._matrix() if result.equation.r <= _LARGEST_MATRIX else [self._pairing_numbers()]
        if result.margin is None:
            return
        yield self._charges()
        if any(state.epsilon for state in result.states):
            yield self._pseudoenergies()
        row = result.margin, "inside" if result.inside else "outside"
        caption = Prose("The margin, which is the least angle by which two paired rays may turn before they cross:")
        yield Table("margin", caption, ("margin", "chamber"), [row], announced=True, column_names=("margin",))

    def _matrix(self) -> Iterator[Table]:
        """Yield the pairing in parts that fit a column."""
        names = [*map(_name, self.result.states)]
        caption = Prose("The pairing of the state of each row with that of each column:")
        for start in range(0, len(names), _MOST_STATES):
            part = slice(start, start + _MOST_STATES)
            rows: list[Row] = [(name, *map(str, row[part])) for name, row in zip(names, self.result.pairing)]
            paths = (("pairing",),) * len(rows)
            yield Table("pairing", caption, ("state", *names[part]), rows, announced=True, row_paths=paths)

    def _pairing_numbers(self) -> Table:
        N = self.result.equation.N
        nodes = range(1, N)
        rows: list[Row] = []
        for first, second in combinations_with_replacement(nodes, 2):
            rows.append((str(first), str(second), *(str(pairing_number(N, first, second, i)) for i in nodes)))
        text = "The pairing of {} with {}, which is symmetric in {} and {}. The columns are for {} from 1 to {}:"
        caption = Prose(text, (sp.Tuple(a, k), sp.Tuple(b, k - d), a, b, d, sp.S(N - 1)))
        headers = a, b, *map(str, nodes)
        return Table("pairing", caption, headers, rows, announced=True, row_paths=(("pairing",),) * len(rows))

    def _charges(self) -> Table:
        tested = any(state.Z_from_tba for state in self.result.states)
        rows: list[Row] = []
        for state in self.result.states:
            for order, Z in state.Z.items():
                row: Row = _name(state), str(order), "singular" if Z is None else Z
                rows.append((*row, state.Z_from_tba.get(order, "")) if tested else row)
        caption = Prose("The coefficients of {} in the central charges, from {}:", (HBAR**n, COLUMNS))
        headers: Row = ("state", n, "periods", "TBA") if tested else ("state", n, nt.Z_order(a, k, n))
        names = ("Z", "Z_from_tba") if tested else ("Z",)
        table = Table("Z", caption, headers, rows, errors=not tested, announced=True, phrases=_PHRASES)
        return table._replace(column_names=names, compares=tested)

    def _pseudoenergies(self) -> Table:
        rows: list[Row] = []
        for state in self.result.states:
            if state.epsilon:
                rows.append((_name(state), *_state_data(state)["epsilon"].values()))
        names = ("exact", "sum", "tba")[: len(rows[0]) - 1]
        caption = Prose(
            "The pseudoenergy of each state on its own ray, where {} has this size, from {}:", (HBAR, COLUMNS)
        )
        headers = "state", *(name.replace("tba", "TBA") for name in names)
        table = Table("epsilon", caption, headers, rows, errors=False, announced=True, phrases=_PHRASES)
        return table._replace(column_names=names, within=("epsilon",), compares=True)

    def definitions(self) -> Iterator[Definition]:
        N = self.result.equation.N
        names = frozenset(period_symbol(i).name for i in range(2 * N))
        yield Definition(names, Prose(*sheet_of_period(N, nt.Lambda)), on_the_page=False)

    def caveats(self) -> Iterator[Caveat]:
        result = self.result
        numbers: tuple[Path, ...] = ("Z",), ("epsilon",), ("exact",), ("sum",)
        if result.inside is False:
            text = f"These moduli lie {why_outside(result)}. The states listed are then not the spectrum."
            yield Caveat("outside the chamber", Prose(text), flag=("inside", False))
        if result.inside is False and any(state.epsilon for state in result.states):
            text = (
                "Outside the chamber a pseudoenergy need not have the series of its central charge, which is summed "
                "here: it may follow another combination of the periods, even the opposite one."
            )
            yield Caveat("sum may not apply", Prose(text), (("epsilon",), ("sum",)))
        if result.on_discriminant:
            text = "On the discriminant the series in hbar is singular for some states, and those terms are left out."
            yield Caveat("on the discriminant", Prose(text), numbers)
        if result.labels_open:
            text = "The labels are open: a branch point is too near the path of a period to tell its side."
            yield Caveat("labels open", Prose(text))
        if any(state.epsilon for state in result.states):
            text = "The sum is good only as far as it agrees with the exact value."
            yield Caveat("", Prose(text), (("epsilon",), ("sum",)))
        if result.passed is not None:
            yield self._verdict()

    def _verdict(self) -> Caveat:
        agreed = min(state.digits_agreed or 0 for state in self.result.states)
        test = "This is a test by substitution, and no solution of the TBA: with the exact Y put in, its integrals"
        if self.result.passed:
            return Caveat("", Prose(f"Passed. {test} agree with the other values to {agreed} digits."))
        text = f"FAILED. {test} agree with the other values only to {agreed} digits, or not within their errors."
        return Caveat("test FAILED", Prose(text), flag=("passed", False))

    def data(self) -> Tree:
        result = self.result
        states = [*map(_state_data, result.states)]
        if result.equation.r == 1:
            states = [state | {"name": _SU2_NAMES[state["k"]]} for state in states]
        tree = self.fields("order") | {"states": states} | self.fields("pairing")
        if result.margin is not None:
            tree |= self.fields("digits", "margin", "inside", "crossed", "massless")
        if result.passed is not None:
            tree |= self.fields("passed")
        return tree

    def records(self) -> Iterator[Tree]:
        for state, paired in zip(self.result.states, self.result.pairing):
            tree = _state_data(state)
            record: Tree = {"a": state.a, "k": state.k}
            if not state.Z:
                record |= {"periods": Text()(state.periods)} | numbered({"pairing": paired})
            for name in ("Z", "Z_from_tba", "epsilon"):
                record |= {f"{name}_{key}": value for key, value in tree.get(name, {}).items()}
            if state.digits_agreed is not None:
                record["digits_agreed"] = state.digits_agreed
            yield record

    def shared(self) -> Tree:
        found = self.fields("margin", "inside", "passed")
        return {name: value for name, value in found.items() if value is not None}

    def path_of(self, column: str, record: Tree) -> Path:
        return tuple(column.split("_")) if column.startswith("epsilon") else tuple(column_parts(column))

    def header(self, column: str) -> Cell:
        match column_parts(column):
            case ["Z", order]:
                return nt.Z_order(a, k, int(order))
            case ["Z_from_tba", order]:
                return nt.Z_by_tba(a, k, int(order))
        return _HEADERS.get(column) or super().header(column)

    def draw(self, figure: "Picture") -> None:
        """Draw each state's ray, and more faintly that of its antiparticle."""
        if self.result.margin is None:
            raise InputError("the picture needs numbers for the u_a and Lambda; give them, or leave the plot out")
        (axes,), states = figure.panels(1, 6, 6, square=True), self.result.states
        tips = [complex(state.Z[0] or 0) for state in states]
        longest = max(map(abs, tips))
        labels: dict[complex, list[str]] = {}
        for state, Z in zip(states, tips):
            style: Tree = {"color": f"C{state.a - 1}", "marker": "o", "markevery": [1], "markersize": 4}
            axes.plot([0, Z.real], [0, Z.imag], label=f"$a = {state.a}$" if state.k == 0 else None, **style)
            axes.plot([0, -Z.real], [0, -Z.imag], linestyle=":", alpha=0.5, **style)
            place = next((tip for tip in labels if abs(tip - Z) < _SAME_RAY * longest), Z)
            labels.setdefault(place, []).append(f"$({state.a},{state.k})$")
        for Z, names in labels.items():
            distance = (0.05 + 0.04 * len(names)) * longest  # to the middle of the label, which has a line for each
            distance *= max(1, 5 / figure.get_figwidth())  # in a small figure the type is larger beside the rays
            place = Z + distance * _towards_the_label(Z, tips)
            axes.text(place.real, place.imag, "\n".join(names), ha="center", va="center", fontsize="small")
        reach = (1.4 if figure.inches else 1.25) * longest
        axes.set(xlabel="Re $Z$", ylabel="Im $Z$", xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
        axes.set(title="The central charges" if self.result.inside else "Outside the chamber: not the spectrum")
        axes.legend(frameon=False, fontsize="small", loc="upper right")

    def draw_scan(self, figure: "Picture", sweep: Sweep) -> None:
        """Draw the margin. On two axes its zero line is the wall."""
        name = sweep.first_present(self.drawn)
        if name != "margin":
            sweep.draw(figure, name)
            return
        # Far outside, the margin can be positive again. That is no chamber, and is left grey.
        keys = *(axis.name for axis in sweep.axes), name
        records = [{key: x[key] for key in keys} for x in sweep.records if x["inside"] or x["margin"] <= 0]
        sweep = sweep._replace(records=records or sweep.records)
        if len(sweep.axes) == 1:
            sweep.draw(figure, name)
            figure.gca().axhline(0, color=figure.ink, linewidth=0.8)
            return
        (margin,) = (values.real for values in sweep.series(name).values())
        (axes,), top = figure.panels(1, 6.2, 5, square=True), np.nanmax(abs(margin)) or 1
        sweep.draw_map(axes, margin, "The margin, and the wall of marginal stability", "RdBu", vmin=-top, vmax=top)
        if min(margin.shape) > 1 and np.nanmin(margin) < 0 < np.nanmax(margin):
            axes.contour(*(axis.x for axis in sweep.axes), margin.T, levels=[0], colors="k", linewidths=1.2)
