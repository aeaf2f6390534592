"""The roots, h_a and C_a, as the TBA and the derivation both show them."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest

import sympy as sp

from symtba.equation import theta
from symtba.exact import notation as nt
from symtba.export.blocks import COLUMNS, Prose, Table
from symtba.export.notes import Caveat
from symtba.number import Number

a = sp.Symbol("a")


def boundary_table(roots: Sequence[Number], h: Sequence[Number] = (), C: Sequence[Number | None] = ()) -> Table:
    symbols = {"roots": nt.root(a), "h": nt.h(a), "C": nt.C(a)}
    columns = {key: x for key, x in zip(symbols, (roots, h, C)) if any(entry is not None for entry in x)}
    rows = []
    for i, numbers in enumerate(zip_longest(*columns.values()), 1):
        rows.append((str(i), *("" if x is None else x for x in numbers)))
    phrases = {
        "roots": Prose("the roots {}", (symbols["roots"],)),
        "h": Prose("the slopes {}", (symbols["h"],)),
        "C": Prose("the constants {}", (symbols["C"],)),
    }
    caption = Prose("{} of the boundary condition as {} goes to {}.", (COLUMNS, theta, -sp.oo))
    headers = a, *(symbols[key] for key in columns)
    return Table("boundary", caption, headers, rows, column_names=tuple(columns), phrases=phrases)


def undefined(nodes: Sequence[int]) -> Iterator[Caveat]:
    """Say why these nodes have no C_a."""
    if nodes:
        names = ", ".join(["{}"] * len(nodes))
        text = f"Roots with equal real parts leave {names} undefined: there {{}} does not tend to a straight line."
        prose = Prose(text, (*map(nt.C, nodes), nt.epsilon_at(a, theta)))
        yield Caveat("C undefined", prose, about=(("C",), *((f"C_{node}",) for node in nodes)))
