"""A step of a derivation, and the small tools with which the topics write theirs.

A topic yields sentences and steps. A step is a definition, or is computed from the steps before it, or is written
down and then proved. What is none of these is marked as `quoted`, and the output says so.
A display ends its sentence, unless the next words start with a small letter or another display follows.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeAlias

import sympy as sp

from symtba.equation import Mathieu, alpha, has_any_rank, theta
from symtba.exact.notation import NUMBERED

a, j, k, l, n, s, x, omega = sp.symbols("a j k l n s x omega")
ALPHA = sp.Symbol("alpha")
ALL_THETA = theta, -sp.oo, sp.oo  # the range of an integral

Index: TypeAlias = int | sp.Expr  # a node, a rank or an order: a number, or for r = any a formula


@dataclass(frozen=True)
class Step:
    """One displayed formula of a derivation, with the words before it.

    Attributes:
        name: its key in `Derivation.formulas`.
        text: the words. Each {} in them stands for one of the mentions.
        left: the left side.
        right: the right side.
        mentions: the formulas inside the words.
        relation: "=" if the right side gives the left one, "==" for an equation, and "~" for an asymptotic form.
        quoted: whether it is taken from analysis or from the literature, and is not derived here.
        formula: the right side, or for "==" the whole equation.
    """

    name: str
    text: str
    left: sp.Basic
    right: sp.Basic
    mentions: tuple[sp.Basic, ...] = ()
    relation: str = "="  # "=" defines the left side, "==" is an equation, "~" an asymptotic form
    _short: sp.Basic | None = field(default=None, compare=False)  # the right side in abbreviations, for display
    quoted: bool = False  # it is taken from analysis or from the literature, and is not derived here

    @property
    def formula(self) -> sp.Basic:
        return sp.Eq(self.left, self.right, evaluate=False) if self.relation == "==" else self.right


class Sentence(NamedTuple):
    text: str
    mentions: tuple[sp.Basic, ...]


Lines = Iterator[Sentence | Step]


def say(text: str, *mentions: sp.Basic | int) -> Sentence:
    """Introduce the next step. Each {} in the text stands for one of the mentions."""
    return Sentence(text, tuple(numbered(sp.S(mention)) for mention in mentions))


def step(name: str, left: sp.Basic, right: sp.Basic, *, relation: str = "=", short: sp.Basic | None = None) -> Step:
    return Step(name, "", numbered(sp.S(left)), numbered(sp.S(right)), relation=relation, _short=short)


def quoted(unproved: Step) -> Step:
    return replace(unproved, quoted=True)


def with_sentences(lines: Lines) -> Iterator[Step]:
    """Join the sentences before each step to it."""
    sentence = say("")
    for line in lines:
        if isinstance(line, Sentence):
            sentence = Sentence(f"{sentence.text} {line.text}".strip(), sentence.mentions + line.mentions)
        else:
            yield replace(line, text=sentence.text, mentions=sentence.mentions)
            sentence = say("")


def numbered(formula: sp.Basic) -> sp.Basic:
    """Write lambda(1) as the plain symbol lambda1, and so on."""
    calls = [f for f in formula.atoms(*NUMBERED) if f.args[0].is_Integer]
    return formula.xreplace({f: sp.Symbol(f"{NUMBERED[f.func]}{f.args[0]}") for f in calls})


def total(term: Callable[[Index], sp.Expr], index: sp.Symbol, low: Index, high: Index) -> sp.Expr:
    """Return the sum of the terms, which is written out if its limits are numbers."""
    if sp.S(low).is_Integer and sp.S(high).is_Integer:
        return sp.Add(*map(term, range(low, high + 1)))
    return sp.Sum(term(index), (index, low, high))


def nodes(equation: Mathieu) -> Iterable[tuple[Index, str]]:
    """Return each node with the ending of its steps' names. For r = any there is only the symbol a."""
    if has_any_rank(equation):
        return [(a, "")]
    return [(i, f"_{i}") for i in range(1, equation.N)]


def shift(equation: Mathieu) -> sp.Expr:
    """Return alpha, as a symbol of its own if b is one."""
    return ALPHA if equation.b.free_symbols else sp.radsimp(alpha(equation.b))
