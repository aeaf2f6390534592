"""A result's data as a tree of dicts and lists, and a row of its table as a flat dict."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, TypeAlias, TypeVar

import sympy as sp

from symtba.export.blocks import Path
from symtba.number import Number

Tree: TypeAlias = dict[str, Any]
_K = TypeVar("_K")


class Named(Tree):
    """An item of a list, or a record, that `--only` knows by its path."""

    def __init__(self, path: Path, items: Tree) -> None:
        super().__init__(items)
        self.path = path


def formulas(exact: Mapping[_K, sp.Basic], numbers: Mapping[_K, Number] | None = None) -> dict[_K, Tree]:
    """Return the FORMULA of the JSON format, for each key."""
    found: dict[_K, Tree] = {key: {"exact": x} for key, x in exact.items()}
    for key, number in (numbers or {}).items():
        if key in found:
            found[key]["number"] = number
    return found


def is_formula(branch: Mapping) -> bool:
    return "exact" in branch and not isinstance(branch["exact"], Number)


def formulas_in(branch: object) -> Iterator[sp.Basic]:
    if isinstance(branch, sp.Basic):
        yield branch
    elif isinstance(branch, Mapping | list | tuple):
        for twig in branch.values() if isinstance(branch, Mapping) else branch:
            yield from formulas_in(twig)


def column_parts(column: str) -> list[str]:
    """Return the name of a record's column, and its indices if it has any: Q and 2 for Q_2."""
    return re.split(r"_(?=\d+(?:_\d+)*$)", column)


def numbered(tree: Tree, first: int = 1) -> Tree:
    """Return the tree with a column for each entry of a tuple."""
    record = Tree()
    for key, x in tree.items():
        if isinstance(x, tuple):
            record |= numbered({f"{key}_{i}": entry for i, entry in enumerate(x, first)})
        else:
            record[key] = x
    return record
