"""From the curve to c_eff, step by step, for a given r or for all r at once."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import sympy as sp

from symtba import limits
from symtba.equation import (
    Mathieu,
    assumed_symbols,
    has_any_rank,
    rename_clashing_symbols,
    restore_symbols,
    without_assumptions,
)
from symtba.errors import InputError, quote
from symtba.exact.derivation import (
    asymptotics,
    baxter,
    boundary,
    bps,
    central_charge,
    curve,
    flavours,
    integrals,
    kernels,
    large_order,
    mirror,
    one_flavour,
    periods,
    recursion,
    systems,
    toda,
    wronskians,
    zeros,
)
from symtba.exact.derivation.steps import Lines, Step, with_sentences
from symtba.number import Number
from symtba.progress import advance
from symtba.result import Frozen, Result
from symtba.scope import require_scope, topic_obstacle


class Topic(NamedTuple):
    """A derivation. It `needs` some of the background in `export/views/background.py`, and `gives` some."""

    title: str
    steps: Callable[[Mathieu], Lines]
    needs: tuple[str, ...] = ()
    gives: tuple[str, ...] = ()


def _flavour_steps(equation: Mathieu) -> Lines:
    yield from flavours.steps(equation)
    if len(equation.masses) == 1:
        yield from mirror.steps(equation)
        yield from one_flavour.steps(equation)


_Q = "equation", "Q"
_Y = *_Q, "shifts", "Y"
_TBA = *_Y, "pseudoenergies", "expansion", "TBA"
TOPICS = {
    "curve": Topic("The equation", curve.steps, gives=("equation",)),
    "riccati": Topic("The Riccati recursion", recursion.steps, ("equation",), ("series",)),
    "asymptotics": Topic("Subdominant solutions", asymptotics.steps, ("equation", "series")),
    "wronskians": Topic("Symmetries and Wronskians", wronskians.steps, ("equation", "shifts")),
    "integrals": Topic("The WKB integrals", integrals.steps, ("equation", "series", "Q")),
    "systems": Topic("Q-system and Y-system", systems.system_steps, _Q, ("shifts", "Y")),
    "masses": Topic("Masses", systems.mass_steps, (*_Y, "expansion")),
    "tba": Topic("The TBA equations", systems.tba_steps, (*_Y, "expansion"), ("pseudoenergies", "TBA")),
    "kernels": Topic("Kernels", kernels.steps, _TBA),
    "boundary": Topic("Boundary data", boundary.steps, _TBA, ("far left",)),
    "ceff": Topic("The effective central charge", central_charge.steps, (*_TBA, "far left")),
    "growth": Topic("Large orders", large_order.steps, _TBA),
    "baxter": Topic("Baxter's equation and the Floquet exponents", baxter.steps, (*_Q, "shifts")),
    "periods": Topic("The quantum periods", periods.steps, ("equation",), ("curve",)),
    "zeros": Topic("The TBA with zeros", zeros.steps, _TBA),
    "bps": Topic("BPS states and the TBA at fixed moduli of the curve", bps.steps, (*_Y, "curve")),
    "toda": Topic("The Toda chain", toda.steps),
    "flavours": Topic("Flavours", _flavour_steps),
}
# The steps use these themselves.
LETTERS = *"adjklnpsxzAG", "sigma", "ceff", "ddy", "aprime", "thetaprime", "incidence", "nu", "kappa"
_ALIASES = {"ode": "curve", "equation": "curve", "qsystem": "systems", "ysystem": "systems", "mass": "masses"}
_ALIASES |= dict.fromkeys(["largeorder", "largeorders", "borel"], "growth")
_ALIASES |= dict.fromkeys(["floquet", "matone", "instantons"], "baxter") | {"operators": "periods"}
_ALIASES |= dict.fromkeys(["flavor", "flavors", "matter"], "flavours")
_ALIASES |= dict.fromkeys(["symmetries", "normalisation", "normalization"], "wronskians")
_ALIASES |= {"moments": "kernels", "sumrules": "kernels", "subtraction": "boundary", "zamolodchikov": "boundary"}
_ALIASES |= dict.fromkeys(["recursion", "wkb"], "riccati")
_ALIASES |= dict.fromkeys(["states", "bpsstates", "strongcoupling", "gmn"], "bps")
_ALIASES |= dict.fromkeys(["bethe", "sources", "excited", "excitedstates"], "zeros")


@dataclass(frozen=True, repr=False)
class Derivation(Result):
    """The steps of one or all derivations, which `derive` returns.

    Attributes:
        equation: the equation that was given.
        topics: for each topic, its steps in their order.
        formulas: for the name of each step, its formula. An example is formulas["ceff_moduli"].
        roots: the roots of chi as Numbers, by falling real part. It is empty unless the moduli are numbers and
            "boundary" is among the topics.
        numbers: in the same case, the values of "h_1", "C_1" and so on, as far as they exist.
    """

    equation: Mathieu
    topics: Mapping[str, tuple[Step, ...]]
    roots: tuple[Number, ...] = ()
    numbers: Mapping[str, Number] = Frozen()

    @property
    def formulas(self) -> Mapping[str, sp.Basic]:
        return Frozen((step.name, step.formula) for steps in self.topics.values() for step in steps)


def require_derivable(equation: Mathieu) -> None:
    require_scope("derive", equation)
    if not has_any_rank(equation) and equation.r > limits.DERIVATION_RANK:
        raise InputError(f"r={equation.r} is over the limit of {limits.DERIVATION_RANK} for derivations; use r=any")


def _with_users_symbols(
    step: Step, renamed: Mapping[sp.Dummy, sp.Symbol], assumed: Mapping[sp.Symbol, sp.Symbol]
) -> Step:
    """Put the user's own symbols back into a step."""
    if not (renamed or assumed):
        return step
    sides = sp.Tuple(step.left, step.right, step.right if step._short is None else step._short)
    parts = (restore_symbols(x, renamed, "the derivations").xreplace(assumed) for x in (sides, *step.mentions))
    (left, right, short), *mentions = parts
    return replace(step, left=left, right=right, _short=short, mentions=tuple(mentions))


def _topic_named(topic: object, equation: Mathieu) -> str:
    typed = re.sub(r"[-_\s]", "", str(topic)).lower()
    name = next((name for name in TOPICS if _ALIASES.get(typed, typed) in (name, name.removesuffix("s"))), None)
    if name is None:
        raise InputError(f"there is no topic {quote(topic)}; choose from {', '.join(TOPICS)}")
    if obstacle := topic_obstacle(name, equation):
        raise InputError(obstacle)
    return name


def exact_derivation(equation: Mathieu, asked: Collection[object] = (), order: int | None = None) -> Derivation:
    """Return these topics, each after those that it rests on; by default all.

    `order` is that of the last moment in the topic kernels.
    """
    require_derivable(equation)
    names = [name for name in TOPICS if not topic_obstacle(name, equation)]
    if wanted := {_topic_named(topic, equation) for topic in asked}:
        names = [name for name in names if name in wanted]
    steps = {name: TOPICS[name].steps for name in names}
    if order is not None:
        if "kernels" not in steps:
            raise InputError("order is for the moments in the topic kernels; leave it out")
        steps["kernels"] = partial(kernels.steps, order=order)
    topics, assumed = {}, assumed_symbols(equation)
    apart, renamed = rename_clashing_symbols(without_assumptions(equation), LETTERS)
    for index, (name, lines) in enumerate(steps.items()):
        advance("Derivations", index / len(steps))
        topics[name] = tuple(_with_users_symbols(step, renamed, assumed) for step in with_sentences(lines(apart)))
    return Derivation(equation, Frozen(topics))
