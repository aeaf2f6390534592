"""What each kind of result shows: its blocks for a reader, its data for a program, its table and its picture.

A view is imported when it is first needed, so that printing a formula loads no solver.
"""

from collections.abc import Callable, Iterator
from importlib import import_module
from typing import TYPE_CHECKING, ClassVar, Generic, TypeVar

import sympy as sp

from symtba import limits
from symtba.equation import Mathieu, given, has_any_rank
from symtba.errors import InputError, quote
from symtba.exact import notation as nt
from symtba.export.blocks import Block, Cell, Formula, Path, Prose, Table, sentence, shown
from symtba.export.formulas.line import Text
from symtba.export.notes import Caveat, Definition, needed
from symtba.export.tree import Tree, column_parts, formulas_in
from symtba.result import Result

if TYPE_CHECKING:
    from symtba.export.figure import Picture
    from symtba.export.pictures import Sweep

R = TypeVar("R", bound=Result)
# For each class of result, the module of this folder and the class in it that shows it.
_VIEWS = {
    "BPS": "bps.BPSView",
    "BorelPoint": "borel.BorelPointView",
    "BorelSum": "borel.BorelView",
    "Charges": "charges.ChargesView",
    "Check": "check.CheckView",
    "Derivation": "derivation.DerivationView",
    "Eigenvalues": "solutions.EigenvaluesView",
    "FloquetPoint": "floquet.FloquetPointView",
    "FloquetSolution": "floquet.FloquetView",
    "Instantons": "instantons.InstantonsView",
    "Mathieu": "equation.EquationView",
    "ODEPoint": "ode.ODEPointView",
    "ODESeries": "series.ODESeriesView",
    "ODESolution": "ode.ODEView",
    "Periods": "periods.PeriodsView",
    "PicardFuchs": "picard_fuchs.PicardFuchsView",
    "Report": "report.ReportView",
    "RiccatiSeries": "riccati.RiccatiView",
    "Scan": "scan.ScanView",
    "Spectrum": "spectrum.SpectrumView",
    "SpectrumPoint": "spectrum.SpectrumPointView",
    "Subdominant": "solutions.SubdominantView",
    "TBAPoint": "tba.TBAPointView",
    "TBASolution": "tba.TBAView",
    "Toda": "toda.TodaView",
    "TodaPoint": "toda.TodaPointView",
    "Voros": "voros.VorosView",
    "WKBSeries": "wkb.WKBView",
}


class View(Generic[R]):
    """The view of one kind of result.

    A view gives `blocks`, `data` and `records`, and declares its `caveats` and `definitions`. The writers read `page`,
    `tree` and `rows`, which put these together.
    """

    whole_document: ClassVar[bool] = False  # in LaTeX; otherwise a fragment
    selected: bool = False  # whether the user has named what to show
    context: tuple[str, ...] = ()  # the keys that say what the numbers are of, and so stay in any selection
    containers: tuple[str, ...] = ()  # the keys that are no part of a name for --only
    routes: tuple[str, ...] = ()  # the names that choose among the ways to one quantity
    row_keys: tuple[str, ...] = ()  # the columns that tell its records apart
    unasked: tuple[str, ...] = ()  # the columns that the page of a scan shows only if they are named
    drawn: tuple[str, ...] = ()  # the picture of a scan shows the first of these that its records have
    panels: tuple[str, ...] = ()  # the names by which --only picks the parts of its picture
    per_point: tuple[str, ...] = ()  # the columns that are the same in all its records, beyond the `shared` ones
    own_names: frozenset[str] = frozenset()  # the user's, which are written as they are, whatever they mean to us

    def __init__(self, result: R) -> None:
        self.result = result

    @property
    def equation(self) -> Mathieu | None:
        return self.result if isinstance(self.result, Mathieu) else getattr(self.result, "equation", None)

    @property
    def label_stem(self) -> str:
        """Return what its LaTeX labels have after eq: or tab:. Without a stem there are none, unless the user asks."""
        if self.equation is None:
            return "r1"
        return "any" if has_any_rank(self.equation) else f"r{self.equation.r}"

    @property
    def own_formula(self) -> sp.Basic:
        """All that it shows in the user's own symbols and functions, whose names nothing has checked so far."""
        return sp.Tuple()

    def fields(self, *names: str) -> Tree:
        return {name: getattr(self.result, name) for name in names}

    # What a view declares.

    def blocks(self) -> Iterator[Block]:
        raise NotImplementedError

    def data(self) -> Tree:
        raise NotImplementedError

    def records(self) -> Iterator[Tree]:
        """Yield the rows of its table of numbers."""
        raise InputError("this result is no table of numbers; choose another format than csv")

    def shared(self) -> Tree:
        """Return the columns that end every record. Named alone, they make one record."""
        return {}

    def caveats(self) -> Iterator[Caveat]:
        return iter(())

    def definitions(self) -> Iterator[Definition]:
        if self.equation is not None and has_any_rank(self.equation):
            yield coefficients_of_chi()

    def path_of(self, column: str, record: Tree) -> Path:
        """Return the name for --only of a column: Q_2 is in Q, and the q of the row for n = 3 is q[3]."""
        orders = [record[key] for key in self.row_keys if isinstance(record.get(key), int)]
        return *column_parts(column), *orders

    def header(self, column: str) -> Cell:
        """Return what stands over a column in the table of a scan."""
        name, *indices = column_parts(column)
        if indices or len(name) == 1:
            return sp.Symbol(column)
        return name.replace("_", " ")

    def draw(self, figure: "Picture") -> None:
        raise InputError("this result has no plot; pass that of a command with the option --plot")

    def draw_scan(self, figure: "Picture", sweep: "Sweep") -> None:
        """Draw a scan of results like this one."""
        sweep.draw(figure, sweep.first_present(self.drawn))

    # What the writers read.

    def narrowed(self, select: Callable[["View"], "View"]) -> "View":
        """Return the view with only what `select` leaves."""
        return select(self)

    def cases(self) -> list[tuple[Prose, "View | str"]]:
        """Return the parts of a result that has a page for each: what tells it apart, and its view or its failure."""
        return []

    def shows(self, path: Path) -> bool:
        return True

    def shows_flag(self, column: str) -> bool:
        """Tell whether the table of a scan has this column of yes and no, which as a rule its remarks replace."""
        return False

    def page(self, *, every_table: bool = False) -> list[Block]:
        """Return the blocks that are shown, with the definitions and caveats that are not among them."""
        blocks = list(shown(self.blocks()))
        if self.selected and not every_table and any(isinstance(x, Formula) and x.number is not None for x in blocks):
            blocks = [x for x in blocks if not (isinstance(x, Table) and x.repeats)]
        sides = [side for x in blocks if isinstance(x, Formula) for side in (x.left, x.right)]
        absent = [x for x in self.definitions() if not x.on_the_page]
        definitions = [x.block for x in needed(absent, sides)]
        in_words = [x._replace(aside=True) for x in definitions if isinstance(x, Prose)]
        # They get no labels, as two fragments in one paper may bring the same.
        abbreviations: list[Block] = [x._replace(label="") for x in definitions if isinstance(x, Formula)]
        if abbreviations:
            abbreviations.insert(0, Prose("where"))
        caveats = dict.fromkeys(x.block for x in self.caveats() if x.block not in blocks)
        return [*in_words, *blocks, *abbreviations, *caveats]

    def tree(self) -> Tree:
        """Return the data, after the equation and before what the result says about itself."""
        tree = self.data()
        absent = [x for x in self.definitions() if not self._has(x.block)]
        if definitions := needed(absent, formulas_in(tree)):
            tree["definitions"] = [_as_data(x.block) for x in definitions]
        if caveats := [sentence(x.prose, Text()) for x in self.caveats() if x.short]:
            tree["caveats"] = tuple(dict.fromkeys(caveats))
        if self.equation is None:
            return tree
        rank = "any" if has_any_rank(self.equation) else self.equation.r
        return {"equation": {"r": rank, **given(self.equation)}} | tree

    def rows(self) -> Iterator[tuple[Tree, list[Caveat]]]:
        """Yield each record with the caveats that hold for it."""
        caveats = [x for x in self.caveats() if x.short]
        shared = self.shared()
        for record in self.records():
            whole = record | shared
            yield whole, [x for x in caveats if x.holds_for(whole)]

    def _has(self, block: Formula | Prose) -> bool:
        return isinstance(block, Formula) and bool(block.path) and self.shows(block.path)


def _as_data(block: Formula | Prose) -> Tree:
    if isinstance(block, Prose):
        return {"text": sentence(block, Text())}
    return {"exact": sp.Eq(block.left, block.right, evaluate=False)}


def coefficients_of_chi() -> Definition:
    """Define the c_a, in which formulas for any rank are written."""
    a, r, x, c2, c3, P = sp.symbols("a r x c2 c3 P")
    c_a, p_a = nt.c_a(a), nt.p_a(a)
    sign = sp.Pow(-1, r, evaluate=False)
    text = "The {} are the coefficients of the polynomial {} + {} + {} + ...: {} for {}, {}, and 0 beyond."
    start = x ** (r + 1), c2 * x ** (r - 1), c3 * x ** (r - 2)
    last = sp.Eq(nt.c_a(r + 1), sign * P ** (r + 1), evaluate=False)
    mentions = c_a, *start, sp.Eq(c_a, -sign * p_a, evaluate=False), sp.Le(a, r), last
    names = frozenset(f"c{i}" for i in range(2, limits.ORDER + 3))
    return Definition(names, Prose(text, mentions), on_the_page=False)


def view_of(result: object) -> View:
    for kind in type(result).__mro__:
        if issubclass(kind, Result) and kind.__name__ in _VIEWS:
            module, _, view = _VIEWS[kind.__name__].partition(".")
            return getattr(import_module(f"{__package__}.{module}"), view)(result)
    name = quote(type(result).__name__)
    raise InputError(
        f"cannot show a value of type {name}; pass an equation, a sympy formula, or what wkb, tba, check... return"
    )
