"""The spectrum of the periodic Toda chain of N = r + 1 particles, at zero total momentum.

H = sum_i p_i^2/2 + g^2 sum_i exp(q_i - q_(i+1)),      Lambda = 2 g^N,      E = hbar^2 c_2.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import sympy as sp

from symtba import limits
from symtba.balls.decisions import real_sign
from symtba.balls.precision import bits_for, isolated, precision
from symtba.equation import Mathieu, given, is_left_out, numerical_hbar, require_exact
from symtba.errors import InputError, quote
from symtba.number import Number, rounded
from symtba.numeric.arguments import points_of
from symtba.progress import announce_duration, map_with_progress
from symtba.reading.values import Scalars, Whole, read_many, whole
from symtba.result import Frozen, Result
from symtba.scope import require_scope
from symtba.solvers.inputs import Constant, Theta
from symtba.solvers.toda.conditions import Coupling
from symtba.solvers.toda.lowest import Lowest, first_of_its_pair
from symtba.solvers.toda.state import Labels, State

_DEFAULT_LEVELS = 5
_POSITIVE = "the chain needs a positive coupling; give Lambda > 0 and hbar > 0, or a real theta"


@dataclass(frozen=True)
class TodaState:
    """One state of the Toda chain.

    Attributes:
        n: its r labels, which are whole numbers from 0 on. Its mirror image has them in reverse.
        E: its energy.
        c: for a = 2..N, the conserved charge c_a. It is real for even a, and imaginary for odd a.
    """

    n: tuple[int, ...]
    E: Number
    c: Mapping[int, Number]


@dataclass(frozen=True, repr=False)
class TodaPoint(Result):
    """The states of the Toda chain at one coupling. Their errors are estimates.

    Attributes:
        theta: the point, as an exact number. The coupling is g = hbar exp(theta)/2^(1/N).
        states: a `TodaState` for each, by rising energy. Of a mirrored pair, that with the larger n_1 comes first.
        labels_open: whether two levels are so near a tie that their order could not be decided.
    """

    theta: sp.Expr
    states: tuple[TodaState, ...]
    labels_open: bool = False


@dataclass(frozen=True, repr=False)
class Toda(Result):
    """The states of the Toda chain, which `toda` returns.

    Attributes:
        equation: the equation that was given.
        digits: the digits that were asked for.
        state: the labels that were asked for, or None for the lowest states.
        points: a `TodaPoint` for each theta.
    """

    equation: Mathieu
    digits: int
    state: tuple[int, ...] | None
    points: tuple[TodaPoint, ...]


def planck_constant(equation: Mathieu) -> sp.Expr:
    """Return the chain's hbar, which is 1 unless it is given."""
    hbar = numerical_hbar(equation)
    return sp.S.One if hbar is None else hbar


def _couplings(equation: Mathieu, theta: Scalars, digits: int) -> list[Theta]:
    require_scope("toda", equation)
    if not all(is_left_out(equation, a) for a in range(2, equation.N + 1)):
        raise InputError("the moduli are what toda finds; leave out the p_a, P, u_a, c_a and roots")
    if equation.r > limits.TODA_RANK:
        raise InputError(f"r={equation.r} is over the limit of {limits.TODA_RANK} for the chain; take fewer particles")
    if "hbar" in given(equation) and numerical_hbar(equation) is None:
        raise InputError("toda needs a number for hbar; give it as in hbar=1")
    require_exact(equation, digits)
    hbar = Constant(planck_constant(equation))
    if equation.theta == -sp.oo or not hbar.real or real_sign(hbar.exact) <= 0:
        raise InputError(_POSITIVE)
    thetas = points_of(equation, theta, digits, needed_by="toda")
    for x in thetas:
        if not x.real:
            raise InputError(_POSITIVE)
        if not -limits.THETA <= x.rough.real <= limits.TODA_THETA:
            bounds = f"-{limits.THETA} and {limits.TODA_THETA}"
            raise InputError(f"theta={quote(x.exact)} is not within the limits {bounds}; choose a milder coupling")
    return thetas


def _read_labels(state: Scalars, r: int) -> Labels:
    n = tuple(whole(x.exact, "a label", 0, limits.TODA_LABEL) for x in read_many(state, "state"))
    if len(n) != r:
        example = ",".join("1" + "0" * (r - 1))
        raise InputError(f"a state of r={r} has {r} labels, not {len(n)}; give it as in --state {example}")
    return n


def _rounded(state: State, n: Labels, hbar: sp.Expr, digits: int) -> TodaState:
    """Return the state, or its mirror image if that has the labels n."""
    with precision(bits_for(digits) + 128):
        balls = [-c_a if a % 2 and n != state.n else c_a for a, c_a in enumerate(state.c())]
        c = Frozen((a, rounded(balls[a], digits, state.floor(a))) for a in range(2, len(balls)))
        return TodaState(n, rounded(Constant(hbar**2).ball() * balls[2], digits), c)


@isolated
def toda(
    equation: Mathieu,
    theta: Scalars = (),
    *,
    levels: Whole = _DEFAULT_LEVELS,
    state: Scalars | None = None,
    digits: Whole = 15,
) -> Toda:
    """Find the energies and the conserved charges of the periodic Toda chain of N = r + 1 particles.

    Its Hamiltonian is the sum of p_i^2/2 + g^2 exp(q_i - q_(i+1)), at zero total momentum, and Lambda = 2 g^N.

    Args:
        equation: with r, and as a rule with hbar and Lambda. The moduli are the unknowns. Without a value, hbar is 1.
        theta: one real point or a list; Lambda in the equation adds its own.
        levels: how many of the lowest states. A mirrored pair counts as two.
        state: instead, the r labels of one state, such as (1, 0, 2).
        digits: significant ones, of each charge.

    Returns:
        A `Toda`, whose points have the states.

    Raises:
        InputError: if the coupling is not positive, if a modulus is given, if the labels are not r whole numbers, or
            if the work would take too long.
        ConvergenceError: if a state is not found.

    >>> ground, excited = toda(Mathieu(2, hbar=1, Lambda=2), levels=2, digits=10).points[0].states
    >>> excited.n, str(excited.E), str(excited.c[3].imag)
    ((1, 0), '6.7264662515', '2.3933810340')
    """
    digits = whole(digits, "digits", 1, limits.SOLVER_DIGITS)
    count = whole(levels, "levels", 1, limits.LEVELS)
    thetas, hbar = _couplings(equation, theta, digits), planck_constant(equation)
    n = None if state is None else _read_labels(state, equation.r)
    if n and count != _DEFAULT_LEVELS:
        raise InputError("levels and state ask for different things; give one of them")

    def problem(x: Theta) -> Lowest | State:
        coupling = Coupling(x, equation.N)
        return State(first_of_its_pair(n), coupling) if n else Lowest(coupling, count)

    def point(x: Theta) -> TodaPoint:
        posed = problem(x)
        if isinstance(posed, State):
            return TodaPoint(x.exact, (_rounded(posed.refine(digits), n or (), hbar, digits),))
        pairs = [(s, labels) for s in posed.states(digits) for labels in dict.fromkeys([s.n, s.n[::-1]])]
        states = tuple(_rounded(s, labels, hbar, digits) for s, labels in pairs[:count])
        return TodaPoint(x.exact, states, posed.labels_open)

    seconds = sum(problem(x).seconds(digits) for x in thetas)
    limits.require_time(seconds, "the chain", "ask for fewer states, points or digits, or take a weaker coupling")
    with announce_duration(seconds):
        return Toda(equation, digits, n, map_with_progress("Toda chain", point, thetas))
