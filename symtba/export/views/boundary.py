"""The roots, h_a and C_a, as the TBA and the derivation both show them."""

from collections.abc import Iterator, Sequence

import sympy as sp

from symtba.equation import theta
from symtba.exact import notation as nt
from symtba.export.blocks import Block, Prose, Table
from symtba.number import Number

a = sp.Symbol("a")


def boundary_table(roots: Sequence[Number], h: Sequence[Number] = (), C: Sequence[Number | None] = ()) -> Table:
    named = {"roots": (nt.root(a), roots), "h": (nt.h(a), h), "C": (nt.C(a), C)}
    columns = {key: column for key, column in named.items() if any(x is not None for x in column[1])}
    cells = [["" if x is None else x for x in (*values, None)] for _, values in columns.values()]
    rows = [(str(i), *row) for i, row in enumerate(zip(roots, *cells[1:]), 1)]
    caption = Prose("The roots, and the boundary data as {} goes to {}.", (theta, -sp.oo)) if h else Prose("The roots.")
    headers = a, *(name for name, _ in columns.values())
    return Table("boundary", caption, headers, rows, column_names=tuple(columns))


def undefined(nodes: Sequence[int]) -> Iterator[Block]:
    if nodes:
        names = ", ".join(["{}"] * len(nodes))
        text = f"Roots with equal real parts leave {names} undefined: there {{}} does not tend to a straight line."
        yield Prose(text, (*map(nt.C, nodes), nt.epsilon_at(a, theta)), essential=True)
