"""Q_a by Taylor steps along the ODE, for any complex moduli and theta, and any real b.

Q_1 pairs the solution that decays at -infinity with the adjoint one that decays at +infinity, which is the
same at 1/b and -y. With both continued by A -> A + i pi k, the pairing of k with l is Q_1 at
theta + i pi (k (1 - alpha) + l (1 + alpha))/(2N), and Q_a is the determinant over k, l = 1-a, 3-a, ..., a-1.
"""

from collections.abc import Callable, Sequence
from functools import cache
from math import exp, log

import sympy as sp
from flint import acb, acb_mat, arb

from symtba import limits
from symtba.balls import ball, bits_for, is_real, precision, rough
from symtba.equation import Mathieu, beta, chi_coefficients
from symtba.errors import ConvergenceError, quote
from symtba.number import GUARD_DIGITS, missing_digits
from symtba.numeric.roots import rough_roots
from symtba.numeric.taylor.subdominant import Pace, State, Subdominant, seconds
from symtba.progress import advance

_FINER = 8  # digits by which the second run is to beat the first
_MOST_RUNS = 20

Minor = Callable[[int, int], acb]  # (a, s) -> Q_a(theta + i pi s alpha/N)


def _paces(equation: Mathieu, theta: sp.Expr, digits: float) -> list[Pace]:
    """For the solution at b and, unless it is the same, the one at 1/b."""
    b, A = rough(equation.b).real, equation.N * rough(theta).real - log(2)
    size = max(map(abs, rough_roots(equation)))
    return [Pace(equation.N, x, A, size, digits * log(10)) for x in dict.fromkeys([b, 1 / b])]


def estimated_seconds(equation: Mathieu, theta: sp.Expr, digits: float, span: int) -> float:
    """For one point at `digits` working digits."""
    point = rough(theta)
    if not (abs(point) <= limits.THETA and point.real < 50):
        return float("inf")
    return 3 * sum(seconds(pace, equation.N * point.imag, span) for pace in _paces(equation, theta, digits))


def _require_time(equation: Mathieu, theta: sp.Expr, digits: float, span: int) -> None:
    remedy = "choose a smaller |theta|, smaller moduli or fewer digits"
    limits.require_time(estimated_seconds(equation, theta, digits, span), f"the ODE at theta={quote(theta)}", remedy)


def _minors(equation: Mathieu, theta: sp.Expr, digits: float, span: int) -> Minor:
    """One run, with the shifts |k| <= span."""
    N, b = equation.N, ball(equation.b).real
    exact = chi_coefficients(equation)
    real = all(map(is_real, [theta, *exact]))  # then the solution for -k is the conjugate of that for k
    c = [acb(ball(x).real) if real else ball(x) for x in exact]
    A = N * (acb(ball(theta).real) if real else ball(theta)) - arb(2).log()
    shifts, paces = range(0 if real else -span, span + 1), _paces(equation, theta, digits)
    sides: list[dict[int, State]] = []
    for pace, coupling in zip(paces, (b, 1 / b)):
        sides.append({})
        for k, state in Subdominant(c, coupling, A, pace).at_zero(shifts):
            advance(f"ODE at {digits:.0f} digits", sum(map(len, sides)) / (len(paces) * len(shifts)))
            sides[-1][k] = state
        for k in range(1, span + 1) if real else ():
            sides[-1][-k] = [x.conjugate() for x in sides[-1][k]]
    # Lagrange's identity: sum_k chi_k sum_{i+j=k-1} psi^(i) psi^(j) does not depend on y.
    form = acb_mat([[c[N - 1 - i - j] / N if i + j < N else 0 for j in range(N)] for i in range(N)])
    left, right = (acb_mat([side[k] for k in range(-span, span + 1)]) for side in (sides[0], sides[-1]))
    Q_1 = left * form * right.transpose()

    @cache  # at b = 1, Y_a takes the same minor as Q_a, twice
    def minor(a: int, s: int) -> acb:
        places = range(span + 1 - a, span + a, 2)
        value = acb_mat([[Q_1[k - s, l + s].mid() for l in places] for k in places]).det() if a else acb(1)
        return acb(value.real) if real and not s else value

    return minor


def _cancellation(equation: Mathieu, theta: sp.Expr, span: int) -> float:
    """A first guess at the digits that a determinant loses: its entries' product over its value, on either side."""
    x, N, roots = min(rough(theta).real, 50), equation.N, rough_roots(equation)
    left = N * abs(rough(beta(equation.b))) * max(-x, 0) * sum((roots[0] - z).real for z in roots[: span + 1])
    return (left + 2 * N * exp(x)) / log(10) + span if span else 0


def require_affordable(equation: Mathieu, theta: sp.Expr, digits: float, span: int) -> None:
    """Refuse a point that would take too long; span + 1 is the size of the largest determinant."""
    _require_time(equation, theta, digits + _cancellation(equation, theta, span), span)


def converged(
    equation: Mathieu, theta: sp.Expr, digits: int, span: int, read: Callable[[Minor], Sequence[acb]]
) -> list[acb]:
    """What `read` takes from the minors, to `digits` significant digits; the error is the change between two runs."""
    working = digits + GUARD_DIGITS + 4 + _cancellation(equation, theta, span)
    before: Sequence[acb] = ()
    _require_time(equation, theta, working, span)
    for _ in range(_MOST_RUNS):
        with precision(bits_for(1.15 * working) + 64):
            now = read(_minors(equation, theta, working, span))
            spreads = [arb(0, (x - old).abs_upper()) for x, old in zip(now, before)]
            values = [x + (acb(e) if x.imag.is_zero() else acb(e, e)) for x, e in zip(now, spreads)]
            shortfall = max((missing_digits(z, digits) for z in values), default=None)
        if shortfall is not None and shortfall <= 0:
            return values
        if shortfall is None or shortfall < _FINER - 1:  # this run may be good enough: the next one tests it
            before, working = now, working + _FINER
        else:  # where no digit agreed, the loss cannot be measured, only outrun
            before, working = (), working + (shortfall - _FINER + 3 if shortfall < digits + 1 else 0.6 * working)
        if not estimated_seconds(equation, theta, working, span) <= limits.SECONDS:
            break
    raise ConvergenceError(
        f"the ODE at theta={quote(theta)} cancels beyond the precision cap; choose a smaller |theta| or fewer digits"
    )


def q_functions(equation: Mathieu, theta: sp.Expr, digits: int, nodes: int) -> list[acb]:
    """Q_1..Q_nodes. At nodes = N the last is the determinant that must come out as 1."""
    return converged(equation, theta, digits, nodes - 1, lambda Q: [Q(a, 0) for a in range(1, nodes + 1)])
