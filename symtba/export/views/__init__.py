"""What each kind of result shows: its blocks for a reader, its data for a program, its table and its picture.

The view of a result lives in the module of this folder that is named as the one that computes the result. It is
imported when first needed, so that printing a formula loads no solver.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from importlib import import_module
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar, get_args

import sympy as sp

from symtba.equation import ANY_R, Mathieu, given
from symtba.errors import InputError, quote
from symtba.export.blocks import Block, Path
from symtba.number import Number
from symtba.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Tree = dict[str, Any]
R = TypeVar("R", bound=Result)
_VIEWS: dict[type, type["View"]] = {}


class Named(Tree):
    """An item of a list, or a record, that `--only` knows by this path."""

    def __init__(self, path: Path, items: Tree) -> None:
        super().__init__(items)
        self.path = path


class View(Generic[R]):
    """Deriving from View[Kind] makes a class the view of the results of that kind."""

    whole_document: ClassVar[bool] = False  # in LaTeX; otherwise a fragment
    selected: ClassVar[bool] = False  # whether the user has named what to show
    routes: tuple[str, ...] = ()  # names that choose among the ways to one quantity
    drawn: tuple[str, ...] = ()  # the picture of a scan shows the first of these that its records have

    def __init_subclass__(cls) -> None:
        (kind,) = get_args(vars(cls)["__orig_bases__"][0])
        if isinstance(kind, type) and issubclass(kind, Result):  # and not a base for several views
            _VIEWS[kind] = cls

    def __init__(self, result: R) -> None:
        self.result = result

    @property
    def equation(self) -> Mathieu | None:
        return self.result if isinstance(self.result, Mathieu) else getattr(self.result, "equation", None)

    def blocks(self) -> Iterator[Block]:
        raise NotImplementedError

    def data(self) -> Tree:
        raise NotImplementedError

    def records(self) -> Iterator[Tree]:
        """Return the rows of its table of numbers."""
        raise InputError("this result is no table of numbers; choose another format than csv")

    def draw(self, figure: "Figure") -> None:
        raise InputError("this result has no plot; pass that of a command with the option --plot")

    def narrowed(self, select: Callable[["View"], "View"]) -> "View":
        """Return the view with only what `select` leaves."""
        return select(self)

    def tree(self) -> Tree:
        """Return the data, after the equation."""
        if self.equation is None:
            return self.data()
        rank = "any" if self.equation.r == ANY_R else self.equation.r
        return {"equation": {"r": rank, **given(self.equation)}} | self.data()

    def fields(self, *names: str) -> Tree:
        return {name: getattr(self.result, name) for name in names}


def view_of(result: Result) -> View:
    for kind in type(result).__mro__:
        if kind is not Result and issubclass(kind, Result) and kind.__module__.startswith("symtba."):
            import_module(f"{__name__}.{kind.__module__.rpartition('.')[2]}")
            return _VIEWS[kind](result)
    name = quote(type(result).__name__)
    raise InputError(
        f"cannot show a value of type {name}; pass an equation, a sympy formula, or what wkb, tba, check... return"
    )


def formulas(exact: Mapping[Any, sp.Basic], numbers: Mapping[Any, Number] | None = None) -> dict[Any, Tree]:
    """Return the FORMULA of the JSON format, for each key."""
    return {n: {"exact": x, **({"number": numbers[n]} if numbers and n in numbers else {})} for n, x in exact.items()}


def column_parts(column: str) -> list[str]:
    """Return the name of a record's column, and its index if it has one: Q and 2 for Q_2."""
    return re.split(r"_(?=\d+$)", column)


def numbered(tree: Tree, first: int = 1) -> Tree:
    """Return the tree with a column for each entry of a tuple."""
    record = Tree()
    for key, x in tree.items():
        record |= {f"{key}_{i}": n for i, n in enumerate(x, first)} if isinstance(x, tuple) else {key: x}
    return record


def legend(figure: "Figure", axes: "Axes") -> None:
    """Put a legend beside the picture, for the curves of these axes."""
    curves, labels = axes.get_legend_handles_labels()
    columns = 1 + len(labels) // 20
    figure.legend(curves, labels, loc="outside right center", frameon=False, fontsize="small", ncols=columns)
