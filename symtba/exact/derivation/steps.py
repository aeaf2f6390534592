"""A step of a derivation, and the small tools that the derivations share."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from symtba.equation import ANY_R, Mathieu, alpha
from symtba.errors import ConvergenceError
from symtba.exact.notation import NUMBERED

a, j, k, l, n, s, x, omega = sp.symbols("a j k l n s x omega")
ALPHA = sp.Symbol("alpha")


@dataclass(frozen=True)
class Step:
    """`left` = `right`, after the sentence `text`, whose {} stand for `mentions`."""

    name: str
    text: str
    left: sp.Basic
    right: sp.Basic
    mentions: tuple[sp.Basic, ...] = ()
    relation: str = "="  # "=" defines the left side, "==" is an equation, "~" an asymptotic form
    _short: sp.Basic | None = field(default=None, compare=False)  # the right side in abbreviations, for display

    @property
    def formula(self) -> sp.Basic:
        return sp.Eq(self.left, self.right, evaluate=False) if self.relation == "==" else self.right


def step(name: str, text: str, left: Any, right: Any, *mentions: Any, relation: str = "=", short: Any = None) -> Step:
    parts = [numbered(sp.S(part)) for part in (left, right, *mentions)]
    return Step(name, text, parts[0], parts[1], tuple(parts[2:]), relation, short)


def numbered(formula: sp.Basic) -> sp.Basic:
    """With lambda(1) as the plain symbol lambda1, and so on."""
    calls = [f for f in formula.atoms(*NUMBERED) if f.args[0].is_Integer]
    return formula.xreplace({f: sp.Symbol(f"{NUMBERED[f.func]}{f.args[0]}") for f in calls})


def total(term: Callable[[Any], sp.Expr], index: sp.Symbol, low: Any, high: Any) -> sp.Expr:
    """A sum: written out if its limits are numbers."""
    if sp.S(low).is_Integer and sp.S(high).is_Integer:
        return sp.Add(*map(term, range(low, high + 1)))
    return sp.Sum(term(index), (index, low, high))


def nodes(equation: Mathieu) -> Iterable[tuple[Any, str]]:
    """Each node with the ending of its steps' names; for r = any the symbol a alone."""
    return [(a, "")] if equation.r == ANY_R else [(i, f"_{i}") for i in range(1, equation.N)]


def shift(equation: Mathieu) -> sp.Expr:
    """alpha, as a symbol of its own if b is one."""
    return ALPHA if equation.b.free_symbols else sp.radsimp(alpha(equation.b))


def prove(claim: str, *differences: sp.Expr) -> None:
    """Stop unless each difference vanishes identically."""
    for difference in differences:
        numerator = sp.together(sp.S(difference).rewrite(sp.exp)).as_numer_denom()[0]
        if sp.expand(numerator) != 0 and sp.simplify(difference) != 0:
            raise ConvergenceError(f"the derivation could not show that {claim}; please report this")
