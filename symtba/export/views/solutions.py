"""The solution and the levels of the user's own equation."""

from collections.abc import Iterator
from typing import TypeVar

import sympy as sp

from symtba.export.blocks import Block, Prose, Row, Table
from symtba.export.formulas.line import Text
from symtba.export.formulas.spelling import names_in
from symtba.export.notes import Caveat
from symtba.export.tree import Tree
from symtba.export.views.view import View
from symtba.numeric.eigenvalues import Eigenvalues
from symtba.numeric.subdominant import Subdominant
from symtba.numeric.voros import Voros

R = TypeVar("R", bound=Subdominant | Eigenvalues | Voros)


class WithValuesView(View[R]):
    """A result of the user's own equation, for the values in its `subs`."""

    def __init__(self, result: R) -> None:
        super().__init__(result)
        self.own_names = frozenset(part.name for part in names_in(self.own_formula))

    @property
    def values(self) -> tuple[Prose, ...]:
        return tuple(Prose("{}", (sp.Eq(key, x, evaluate=False),)) for key, x in self.result.subs.items())

    @property
    def subs(self) -> Tree:
        return {"subs": {Text(self.own_names)(key): x for key, x in self.result.subs.items()}}


def _end(end: sp.Expr) -> tuple[str, tuple[sp.Expr, ...]]:
    """Return it in words, as no format but text has a directed infinity."""
    if end.is_finite:
        return "{}", (end,)
    if end in (sp.oo, -sp.oo):
        return "plus infinity" if end > 0 else "minus infinity", ()
    return "infinity in the direction {}", (_direction(end),)


def _direction(ray: sp.Expr) -> sp.Expr:
    return sp.Mul(*({sp.oo: 1, -sp.oo: -1}.get(x, x) for x in sp.Mul.make_args(ray)))


def _end_as_data(end: sp.Expr) -> Tree:
    return {"place": end} if end.is_finite else {"direction": _direction(end)}


class SubdominantView(WithValuesView[Subdominant]):
    context = "digits", "subs", "end", "proved"
    row_keys = ("point",)

    @property
    def own_formula(self) -> sp.Basic:
        return sp.Tuple(self.result.func, *self.result.subs, *self.result.subs.values())

    @property
    def label_stem(self) -> str:
        return "subdominant"

    @property
    def _columns(self) -> tuple[str, ...]:
        return tuple(f"psi_{k}" for k in range(len(self.result.psi[0])))

    def blocks(self) -> Iterator[Block]:
        result = self.result
        (y, *_), (end, mentions) = result.func.args, _end(result.end)
        headers = y, *(result.func.diff(y, k) for k in range(len(self._columns)))
        rows: list[Row] = [(x, *state) for x, state in zip(result.points, result.psi)]
        caption = Prose(f"The solution that decays fastest towards {end}, and is 1 at the first point:", mentions)
        yield Table("values", caption, headers, rows, announced=True, values=self.values, wraps=True)

    def caveats(self) -> Iterator[Caveat]:
        yield Caveat("estimated", Prose("The errors are estimates, from two runs with different starts."))

    def data(self) -> Tree:
        tree = self.fields("digits") | self.subs | {"end": _end_as_data(self.result.end)}
        return tree | self.fields("points") | {"psi": [*map(list, self.result.psi)]} | self.fields("proved")

    def records(self) -> Iterator[Tree]:
        return (
            {"point": x, **dict(zip(self._columns, state))} for x, state in zip(self.result.points, self.result.psi)
        )


class EigenvaluesView(WithValuesView[Eigenvalues]):
    context = "digits", "subs", "ends", "first", "near", "by_nodes", "labels_open", "proved"
    row_keys = ("n",)

    @property
    def own_formula(self) -> sp.Basic:
        return sp.Tuple(self.result.E, *self.result.subs, *self.result.subs.values())

    @property
    def label_stem(self) -> str:
        return "levels"

    def blocks(self) -> Iterator[Block]:
        result = self.result
        (left, at_left), (right, at_right) = map(_end, result.ends)
        decays = f"at which a solution decays towards {left} and towards {right}"
        if result.first is None:
            caption = Prose(f"The level nearest to {{}} {decays}:", (result.near, *at_left, *at_right))
            headers: Row = (result.E,)
            rows: list[Row] = [result.levels]
        else:
            order = "with {} nodes" if result.by_nodes else "numbered by {} in rising modulus"
            caption = Prose(f"The levels {decays}, {order}:", (*at_left, *at_right, sp.Symbol("n")))
            headers, rows = (
                (sp.Symbol("n"), result.E),
                [(sp.S(n), x) for n, x in enumerate(result.levels, result.first)],
            )
        yield Table("values", caption, headers, rows, announced=True, values=self.values)

    def caveats(self) -> Iterator[Caveat]:
        text = "The errors are estimates, from two runs with different starts, and so is the count of the levels."
        yield Caveat("estimated", Prose(text))
        if self.result.labels_open:
            yield Caveat("labels open", Prose("Two levels are so near a tie that their order could not be decided."))

    def data(self) -> Tree:
        result = self.result
        tree = self.fields("digits") | {"E": {"exact": result.E}} | self.subs
        tree |= {"ends": [*map(_end_as_data, result.ends)]} | self.fields("near" if result.first is None else "first")
        return tree | self.fields("levels", "by_nodes", "labels_open", "proved")

    def records(self) -> Iterator[Tree]:
        result = self.result
        if result.first is None:
            return iter([{"levels": result.levels[0]}])
        return ({"n": n, "levels": x} for n, x in enumerate(result.levels, result.first))
