"""The branch of an exponent that has changed its cycle, and follows another one than a_i.

Whatever the cycle, sigma = a/hbar + O(hbar) at fixed u_a and Lambda. So its first and second derivatives by
s = log(1/hbar) are sigma + O(hbar) and sigma + O(hbar^3), and they have no branch. Where sigma oscillates about a
series, as where its cycle changes or next to a band edge, the two differ, and are of no use.
"""

import sympy as sp
from flint import acb

from symtba.balls.polynomials import Unresolved
from symtba.balls.precision import precision, working_bits
from symtba.balls.signs import nearest
from symtba.solvers.baxter.monodromy import Monodromy
from symtba.solvers.inputs import Inputs, Theta

_STEP = sp.Rational(1, 2**20)
_BITS = 54  # of the logarithms, for their second difference
_AGREE, _STEADY = 0.2, 0.75  # how near to a branch the first derivative must come, and the second, which is noisier


def _moved(run: Monodromy, theta: Theta, factor: sp.Rational) -> list[acb]:
    """Return the change of each logarithm when hbar is divided by the factor."""
    inputs = Inputs(tuple(c * factor**a for a, c in enumerate(run.inputs.exact_c)), sp.S.One)
    others = Monodromy(inputs, Theta(theta.exact + sp.log(factor, evaluate=False))).logarithms.balls
    changes = ([z - x - nearest((z - x).real) for z in others] for x in run.logarithms.balls)
    return [min(row, key=lambda change: abs(change).mid()) for row in changes]


def shifts_by_slope(run: Monodromy, theta: Theta) -> list[int] | None:
    """Return for each logarithm the integer to add, if the derivatives settle them all."""
    s, logarithms = acb(1 + float(_STEP)).log(), run.logarithms.balls
    spare = min(x.rel_one_accuracy_bits() for x in logarithms) - _BITS
    try:
        with precision(max(_BITS, working_bits() - spare)):
            up = _moved(run, theta, 1 + _STEP)
            slopes = [rise / s for rise in up]
            shifts = [nearest((slope - x).real) for slope, x in zip(slopes, logarithms)]
            sigma = [x + shift for x, shift in zip(logarithms, shifts)]
            misfits = [sum(sigma), *(slope - x for slope, x in zip(slopes, sigma))]
            if not all(abs(misfit) < _AGREE for misfit in misfits):
                return None
            down = _moved(run, theta, 1 / (1 + _STEP))
    except Unresolved:
        return None
    curvatures = [(rise + fall) / s**2 for rise, fall in zip(up, down)]
    if not all(abs(curvature - x) < _STEADY for curvature, x in zip(curvatures, sigma)):
        return None
    return [int(shift.unique_fmpz()) for shift in shifts]
