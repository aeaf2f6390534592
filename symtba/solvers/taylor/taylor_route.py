"""Q_a by Taylor steps along the ODE, for any complex moduli and theta, and any real b.

Q_1 pairs the solution that decays at -infinity with the adjoint one that decays at +infinity, which is the
same at 1/b and -y. With both continued by A -> A + i pi k, the pairing of k with l is Q_1 at
theta + i pi (k (1 - alpha) + l (1 + alpha))/(2N), and Q_a is the determinant over k, l = 1-a, 3-a, ..., a-1.
"""

from collections.abc import Callable, Sequence
from functools import cache
from math import exp, log

from flint import acb, acb_mat, arb

from symtba import limits
from symtba.balls.enclosures import widened
from symtba.balls.precision import GUARD_DIGITS, bits_for, missing_digits, precision
from symtba.errors import ConvergenceError, quote
from symtba.progress import advance
from symtba.solvers.inputs import Inputs, Theta, corner_of, require_affordable
from symtba.solvers.taylor.subdominant import Pace, State, Subdominant, seconds

_FINER = 8  # digits by which the second run is to beat the first
_SPARE = 4  # digits that a walk loses where nothing cancels
_MOST_RUNS = 20
_USUAL_RUNS = 3  # for the estimate of the time
_FARTHEST = 50  # no walk could finish beyond this Re theta
_STEP_LOSS = 1.15  # the terms of a step are larger than their sum, by about this power
_BLIND_GROWTH = 1.6  # of the digits, after two runs that agree in none

Minor = Callable[[int, int], acb]  # (a, s) -> Q_a(theta + i pi s alpha/N)


def _paces(inputs: Inputs, theta: Theta, digits: float) -> list[Pace]:
    """Return the pace of the solution at b and, unless it is the same, that of the one at 1/b."""
    A = inputs.N * theta.rough.real - log(2)
    couplings = [1.0] if inputs.unit_coupling else [inputs.rough_b, 1 / inputs.rough_b]
    return [Pace(inputs.N, b, inputs.unit_coupling, A, inputs.root_size, digits * log(10)) for b in couplings]


def _cancellation(inputs: Inputs, theta: Theta, span: int) -> float:
    """Guess the digits that a determinant loses: its entries' product over its value, on either side."""
    if not span:
        return 0
    N, b, roots = inputs.N, inputs.rough_b, inputs.rough_roots
    x = min(theta.rough.real, _FARTHEST)
    deficit = sum((roots[0] - z).real for z in roots[: span + 1])
    on_the_left = N * (b + 1 / b) * max(-x, 0) * deficit
    on_the_right = 2 * N * exp(x)
    return (on_the_left + on_the_right) / log(10) + span


def _seconds(inputs: Inputs, theta: Theta, working: float, span: int) -> float:
    if not (theta.within_limit() and theta.rough.real < _FARTHEST):
        return float("inf")
    height = inputs.N * theta.rough.imag
    return _USUAL_RUNS * sum(seconds(pace, height, span) for pace in _paces(inputs, theta, working))


def _first_digits(inputs: Inputs, theta: Theta, digits: int, span: int) -> float:
    return digits + GUARD_DIGITS + _SPARE + _cancellation(inputs, theta, span)


def estimated_seconds(inputs: Inputs, theta: Theta, digits: int, nodes: int) -> float:
    """Estimate the time for Q_1..Q_nodes at one point."""
    return _seconds(inputs, theta, _first_digits(inputs, theta, digits, nodes - 1), nodes - 1)


def _states(inputs: Inputs, theta: Theta, digits: float, span: int, *, real: bool) -> list[acb_mat]:
    """Return the solution at b, and then that at 1/b unless it is the same, by shift k and derivative at y = 0."""
    c, b = [corner_of(c_a) for c_a in inputs.c()], inputs.b().upper()
    A = inputs.N * corner_of(theta.ball()) - arb(2).log()
    shifts = range(0 if real else -span, span + 1)
    paces, sides = _paces(inputs, theta, digits), list[acb_mat]()
    for pace, coupling in zip(paces, (b, 1 / b)):
        states: dict[int, State] = {}
        for k, state in Subdominant(c, coupling, A, pace).at_zero(shifts):
            advance(f"ODE at {digits:.0f} digits", (len(sides) + len(states) / len(shifts)) / len(paces))
            states[k] = state
        if real:  # then the solution for -k is the conjugate of that for k
            states |= {-k: [x.conjugate() for x in states[k]] for k in range(1, span + 1)}
        sides.append(acb_mat([states[k] for k in range(-span, span + 1)]))
    return sides


def _minors(inputs: Inputs, theta: Theta, digits: float, span: int) -> Minor:
    """Make one run, with the shifts |k| <= span."""
    N, c = inputs.N, [corner_of(c_a) for c_a in inputs.c()]
    real = theta.real and inputs.real_moduli
    sides = _states(inputs, theta, digits, span, real=real)
    # Lagrange's identity: sum_k chi_k sum_{i+j=k-1} psi^(i) psi^(j) does not depend on y.
    form = acb_mat(N, N)
    for i in range(N):
        for j in range(N - i):
            form[i, j] = c[N - 1 - i - j] / N
    Q_1 = sides[0] * form * sides[-1].transpose()

    @cache  # at b = 1, Y_a takes the same minor as Q_a, twice
    def minor(a: int, s: int) -> acb:
        places = range(span + 1 - a, span + a, 2)
        entries = [[Q_1[k - s, l + s].mid() for l in places] for k in places]
        value = acb_mat(entries).det() if a else acb(1)
        return acb(value.real) if real and not s else value

    return minor


def _converged(
    inputs: Inputs, theta: Theta, digits: int, span: int, read: Callable[[Minor], Sequence[acb]]
) -> list[acb]:
    """Return what `read` takes from the minors, to `digits` significant digits.

    The error is the change between two runs.
    """
    require_affordable("the ODE", [theta], lambda x: estimated_seconds(inputs, x, digits, span + 1))
    working = _first_digits(inputs, theta, digits, span)
    before: Sequence[acb] = ()
    for _ in range(_MOST_RUNS):
        with precision(bits_for(_STEP_LOSS * working) + 64):
            now = read(_minors(inputs, theta, working, span))
            values = list(map(widened, now, before))
            shortfall = max((missing_digits(z, digits) for z in values), default=0)
        if before and shortfall <= 0:
            return values
        if shortfall < _FINER - 1:  # this run may be good enough: the next one tests it
            before, working = now, working + _FINER
        elif shortfall < digits + 1:  # the loss is measured: start a new pair of runs that covers it
            before, working = (), working + shortfall - _FINER + 3
        else:  # no digit agreed, so the loss can only be outrun
            before, working = (), _BLIND_GROWTH * working
        if not _seconds(inputs, theta, working, span) <= limits.allowed_seconds():
            break
    raise ConvergenceError(
        f"the ODE at theta={quote(theta.exact)} cancels beyond the precision cap; "
        "choose a smaller |theta| or fewer digits"
    )


def q_functions(inputs: Inputs, theta: Theta, digits: int, nodes: int) -> list[acb]:
    """Return Q_1..Q_nodes. At nodes = N the last is the determinant that must come out as 1."""
    return _converged(inputs, theta, digits, nodes - 1, lambda Q: [Q(a, 0) for a in range(1, nodes + 1)])


def q_and_y(inputs: Inputs, theta: Theta, digits: int, nodes: int) -> tuple[list[acb], list[acb]]:
    """Return Q_1..Q_nodes, where `nodes` is r or N, and Y_1..Y_r."""
    r = inputs.r
    shift = 0 if inputs.unit_coupling else 1

    def read(minor: Minor) -> list[acb]:
        Q = [*(minor(a, 0) for a in range(r + 1)), acb(1)]
        Y = [minor(a, shift) * minor(a, -shift) / (Q[a + 1] * Q[a - 1]) for a in range(1, r + 1)]
        if theta.real and inputs.real_moduli:
            Y = [acb(x.real) for x in Y]
        return [minor(a, 0) for a in range(1, nodes + 1)] + Y

    values = _converged(inputs, theta, digits, max(nodes - 1, r - 1 + shift), read)
    return values[:nodes], values[nodes:]
