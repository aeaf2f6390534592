"""The polynomials R_n = int S_n dy / int S_(-1)^(-n) dy, by whichever of the two recursions is faster."""

import sympy as sp
from flint import fmpq

from symtba.equation import Mathieu, Rank, beta
from symtba.exact import cost
from symtba.exact.flavours import PowerSums, power_sums, unit_of_mass
from symtba.exact.linear import InRationals, InRing, linear_terms
from symtba.exact.riccati import Names, Unit, asymmetry, coefficients_for_order, riccati_averages, t
from symtba.exact.rings import Ring, fraction_of

_beta = sp.Dummy("beta")


def linear_averages(
    N: int, c: list[sp.Expr], delta: sp.Expr, order: int, names: Names, unit: Unit
) -> dict[int, sp.Expr]:
    """Run the linear recursion in the smallest ring that holds the coefficients."""
    R = {}
    if all(x.is_Rational for x in (*c, delta)):
        *numbers, slope = (fmpq(int(x.p), int(x.q)) if x else 0 for x in (*c, delta))
        for n, (top, bottom) in enumerate(linear_terms(InRationals(), N, numbers, slope, order), 1):
            R[n] = fraction_of(fmpq(1) * top / bottom) / unit(n)
        return R
    ring = Ring([t], [*c, delta])
    *elements, slope = (ring.reduce(ring.lift(x)) for x in (*c, delta))
    for n, (top, bottom) in enumerate(linear_terms(InRing(ring, t), N, elements, slope, order), 1):
        R[n] = ring.to_sympy(top / (bottom * ring.lift(unit(n))), names)
    return R


RECURSIONS = {"riccati": riccati_averages, "linear": linear_averages}


def _delta(beta_squared: sp.Expr) -> sp.Expr:
    """Return delta = b - 1/b up to its sign, which does not matter as the R_n are even in it."""
    return sp.sqrt(beta_squared - 4)


def polynomials(
    N: Rank,
    c: list[sp.Expr],
    beta_squared: sp.Expr,
    order: int,
    names: Names | None = None,
    by: str | None = None,
    unit: Unit = lambda n: 1,
) -> dict[int, sp.Expr]:
    """Return the R_n for n = 1..order, from the coefficients of chi. `by` names the recursion; by default the faster.

    Each is divided by its `unit`, which is far quicker here than in sympy.
    """
    c, delta = c[: order + 2], _delta(beta_squared)
    by = by or cost.faster_recursion(N, c, delta, order)
    cost.require_affordable(N, c, delta, order, by)
    return RECURSIONS[by](N, c, delta, order, names or {}, unit)


def _beta_squared(b: sp.Expr) -> sp.Expr:
    return _beta**2 if b.free_symbols else sp.expand(asymmetry(b) ** 2) + 4


def faster_recursion(equation: Mathieu, order: int) -> str:
    return cost.faster_recursion(
        equation.N, coefficients_for_order(equation, order), _delta(_beta_squared(equation.b)), order
    )


def average_polynomials(equation: Mathieu, order: int, by: str | None = None) -> dict[int, sp.Expr]:
    c, b = coefficients_for_order(equation, order), equation.b
    if equation.masses:  # the linear recursion needs a whole N
        cost.require_affordable(equation.N, c, sp.S.Zero, order, "riccati", equation.masses)
        return riccati_averages(equation.N, c, sp.S.Zero, order, {}, lambda n: 1, equation.masses)
    return polynomials(equation.N, c, _beta_squared(b), order, {_beta: beta(b)}, by)


def in_power_sums(equation: Mathieu, order: int) -> dict[int, sp.Expr]:
    """Return the R_n of an equation with flavours, in the power sums of its masses."""
    c, unit = coefficients_for_order(equation, order), unit_of_mass(equation)
    # There are about as many monomials in the sums as in so many masses.
    like_masses = sp.symbols(f"M1:{4 + order // 10}", cls=sp.Dummy)
    cost.require_affordable(equation.N, c, sp.S.Zero, order, "riccati", like_masses)
    sums = (s / unit**k for k, s in enumerate(power_sums(equation, order + 1), 1))
    masses = PowerSums([sp.S(len(equation.masses)), *sums])
    return riccati_averages(equation.N, c, sp.S.Zero, order, {}, lambda n: 1, masses)
