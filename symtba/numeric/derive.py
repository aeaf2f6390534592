"""The derivations, with numbers for the boundary data once the moduli are numbers."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from symtba import limits
from symtba.balls.precision import isolated
from symtba.equation import Mathieu, missing_values, require_exact
from symtba.errors import InputError
from symtba.exact.derivation import Derivation, exact_derivation
from symtba.numeric.arguments import digits_or_default
from symtba.numeric.boundary import boundary_data
from symtba.reading.values import Whole, listed, whole
from symtba.result import Frozen
from symtba.solvers.inputs import inputs_of


def _names(topic: object, more: Sequence[str]) -> list[str]:
    first = [] if topic is None else listed([topic] if isinstance(topic, str) else topic, "topic", limits.LIST_LENGTH)
    if topic is not None and not first:
        raise InputError("the list of topics is empty; name some, or leave it out")
    return [name for typed in (*first, *more) for name in str(typed).strip(", ").split(",")]


@isolated
def derive(
    equation: Mathieu,
    topic: str | Iterable[str] | None = None,
    *more: str,
    digits: Whole | None = None,
    order: Whole | None = None,
) -> Derivation:
    """Derive some topics step by step, or all that apply to the equation.

    The topics are curve, riccati, asymptotics, wronskians, integrals, systems, masses, tba, kernels, boundary, ceff,
    growth, baxter, periods, zeros, bps, toda and flavours.

    Args:
        equation: for a given r or for any; moduli may be symbols.
        topic: a name, such as "kernels"; or a list of names; or None for all.
        more: further names. The topics come in the order of their dependence.
        order: the highest n of the moments that "kernels" writes out at a given r; 3 by default.
        digits: of the roots, h_a and C_a, which "boundary" evaluates when every modulus is a number; 15 by default.

    Returns:
        A `Derivation`. Print or render it to read it, or take a formula from its `formulas`.

    Raises:
        InputError: if there is no such topic, or if it does not apply to the equation.
        ConvergenceError: if a step fails its proof, which would be a bug.

    >>> derive(Mathieu(2), "ceff").formulas["ceff_wkb"]
    24*p2 + 2
    """
    last_moment = None if order is None else whole(order, "order", 1, limits.SOLVER_ORDER)
    derivation = exact_derivation(equation, _names(topic, more), last_moment)
    if "boundary" not in derivation.topics or missing_values(equation):
        if digits is not None:
            raise InputError("digits is for the topic boundary with numbers for all moduli; leave it out")
        return derivation
    places = digits_or_default(equation, digits, limits.SOLVER_DIGITS)
    require_exact(equation, places)
    roots, h, C = boundary_data(inputs_of(equation), places)
    named = {f"h_{a}": x for a, x in enumerate(h, 1)}
    named |= {f"C_{a}": x for a, x in enumerate(C, 1) if x is not None}
    return replace(derivation, roots=roots, numbers=Frozen(named))
