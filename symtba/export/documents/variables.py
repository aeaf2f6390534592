"""A result's data as the variables of a program, for the Python and Mathematica writers."""

import re
from collections.abc import Iterator
from typing import Any

from symtba.export.tree import Tree
from symtba.export.views.view import View

# sympy or Mathematica has a use for single capitals, and theta and sigma are symbols of the formulas.
_RENAMED = {"S": "Sn", "R": "Rn", "Q": "Qa", "Y": "Ya", "T": "Ta", "F": "Fk", "theta": "theta_value", "sigma": "mirror"}
_RENAMED |= {"exact": "formula", "h": "slopes", "C": "constants", "a": "a_periods", "Pi": "dual_periods"}
_RENAMED |= {"hbar": "small_parameter", "E": "variable", "sum": "borel_sum", "root": "leading_term"}


def _part(branch: Any, key: str) -> Any:
    """Return a table of formulas, however deep, with only the `key` of each; None for any other branch."""
    if not isinstance(branch, dict):
        return None
    if "exact" in branch:
        return branch.get(key)
    parts = {name: _part(twig, key) for name, twig in branch.items()}
    if key == "number":  # only some may have one
        return {name: part for name, part in parts.items() if part is not None} or None
    return None if any(part is None for part in parts.values()) else parts


def _branches(tree: Tree) -> Iterator[tuple[str, Any]]:
    """Yield each variable with its value. Formulas part from their numbers, as q[n] does from q_number[n]."""
    for name, branch in tree.items():
        name = _RENAMED.get(name, name)
        if name == "nodes":
            yield name, {a: dict(_branches(of_node)) for a, of_node in branch.items()}
        elif (exact := _part(branch, "exact")) is not None:
            yield name, exact
            if numbers := _part(branch, "number"):
                yield f"{name}_number", numbers
        elif name != "topics":
            yield name, branch


def variables(view: View) -> dict[str, Any]:
    return dict(_branches(view.tree()))


def camel_case(name: str) -> str:
    """Spell a name for Mathematica, where an underscore would make a pattern."""
    return re.sub(r"_(.)", lambda m: m[1].upper(), name)


def significant(decimal: str) -> int:
    return len(re.sub(r"e.*|\D", "", decimal).lstrip("0"))
