"""What a result says about itself.

A caveat belongs to the numbers that it qualifies, and a definition to the formulas that use its symbol. A view declares
each once. Every writer, the table of a scan and --only then carry it along, and none of them knows its name.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from symtba.export.blocks import Formula, Path, Prose


class Caveat(NamedTuple):
    """What one must know to read the numbers rightly. Without a `short` form it is only a remark."""

    short: str  # a few words for the table of a scan; with underscores, the name of its column in CSV
    prose: Prose
    about: tuple[Path, ...] = ()  # what it qualifies, if not everything
    flag: tuple[str, bool] | None = None  # the column and the value by which a record shows it, if the record does
    explains_a_mark: bool = False  # then it is printed wherever the mark is, and is never a comment

    @property
    def block(self) -> Prose:
        return self.prose._replace(aside=not self.explains_a_mark)

    def holds_for(self, record: Mapping[str, object]) -> bool:
        if self.flag is None:
            return True
        column, value = self.flag
        return record.get(column) is value


class Definition(NamedTuple):
    names: frozenset[str]  # of the symbols and functions that it explains
    block: Formula | Prose
    about: tuple[Path, ...] = ()  # the formulas in which the names have this meaning, if not all
    on_the_page: bool = True  # whether the view's own blocks have it, so that only a selection must add it

    @property
    def parts(self) -> tuple[sp.Basic, ...]:
        """Return the formulas by which it explains."""
        return (self.block.right,) if isinstance(self.block, Formula) else self.block.mentions


def names_used(formulas: Iterable[sp.Basic | None]) -> set[str]:
    """Return the names in these formulas. A function also has one that holds its indices, such as Rn(2)."""
    parts = {part for x in formulas if x is not None for part in x.atoms(sp.Symbol, AppliedUndef)}
    return {part.name for part in parts} | {with_indices(part) for part in parts if part.args}


def with_indices(call: AppliedUndef) -> str:
    """Return Rn(2) for R_2, and Rn() for R_n."""
    return f"{call.name}({','.join(str(index) for index in call.args if index.is_Integer)})"


def defining(formula: Formula, name: str | None = None, about: tuple[Path, ...] = ()) -> Definition:
    """Make a formula the definition of its left side, or of the `name` in it."""
    assert formula.left is not None
    return Definition(frozenset([name or formula.left.name]), formula, about)


def needed(definitions: list[Definition], formulas: Iterable[sp.Basic | None]) -> list[Definition]:
    """Return those that these formulas use, and those that they use in turn, in their own order."""
    if not definitions:
        return []
    names = names_used(formulas)
    while True:
        found = [x for x in definitions if x.names & names]
        further = names_used(part for x in found for part in x.parts)
        if further <= names:
            return list({x.block: x for x in found}.values())  # several parts of a report may give the same
        names |= further
