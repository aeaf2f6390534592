"""The derivations, with numbers for the boundary data once the moduli are numbers."""

from dataclasses import replace

from symtba import limits
from symtba.balls.precision import isolated
from symtba.equation import Mathieu, missing_values, require_exact
from symtba.errors import InputError
from symtba.exact.derivation import Derivation, exact_derivation
from symtba.numeric.arguments import digits_or_default
from symtba.numeric.boundary import boundary_data
from symtba.reading.values import Whole, whole
from symtba.result import Frozen
from symtba.solvers.inputs import inputs_of


@isolated
def derive(
    equation: Mathieu, topic: str | None = None, *, digits: Whole | None = None, order: Whole | None = None
) -> Derivation:
    """Derive one topic step by step, or all that apply to the equation.

    The topics are curve, riccati, asymptotics, wronskians, integrals, systems, masses, tba, kernels, boundary, ceff,
    growth, baxter, periods, zeros, bps and flavours.

    Args:
        equation: for a given r or for any; moduli may be symbols.
        topic: its name, such as "kernels", or None for all.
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
    derivation = exact_derivation(equation, topic, last_moment)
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
