"""The Floquet exponents of the equation at b = 1, and Q_a from them, with proved errors.

Under y -> y + 2 pi i the solutions have the multipliers mu_i = e^(2 pi i sigma_i), whose symmetric functions are T_a.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice

import sympy as sp
from flint import acb

from symtba import limits
from symtba.balls import isolated, log_off_the_cut
from symtba.balls.labels import Judge, deciding_bits
from symtba.equation import Mathieu, numerical_hbar, require_unit_coupling
from symtba.number import Number, missing_digits, rounded
from symtba.progress import each
from symtba.reading.values import Scalars, Whole, whole
from symtba.result import Result
from symtba.solvers.baxter.cost import estimated_seconds, first_bits, seconds_at
from symtba.solvers.baxter.monodromy import Monodromy, converged
from symtba.solvers.branch.rule import named
from symtba.solvers.inputs import Constant, Inputs, Theta, points_of, require_affordable, solver_inputs


@dataclass(frozen=True, repr=False)
class FloquetPoint(Result):
    """At one theta: sigma_i and eta_i for i = 1..N, T_a and Q_a for a = 1..r.

    With hbar given, also the periods a_i = hbar sigma_i and a_D,i = hbar log eta_i. With `labels_open` the digits
    hold, but which branch or label is the right one could not be decided.
    """

    theta: sp.Expr
    exponents: tuple[Number, ...]
    eta: tuple[Number, ...]
    T: tuple[Number, ...]
    Q: tuple[Number, ...]
    periods: tuple[Number, ...]
    dual_periods: tuple[Number, ...]
    labels_open: bool = False


@dataclass(frozen=True, repr=False)
class FloquetSolution(Result):
    equation: Mathieu
    digits: int
    points: tuple[FloquetPoint, ...]


def _point(inputs: Inputs, theta: Theta, digits: int, hbar: Constant | None) -> FloquetPoint:
    N, r, judge, fits_no_period = inputs.N, inputs.r, Judge(), False
    # For each field, its length, and the size below which its digits count from the decimal point.
    shape = [(N, 1), (N, 0), (r, 1), (r, 0), (N if hbar else 0, 1), (N if hbar else 0, 1)]
    floors = [floor for length, floor in shape for _ in range(length)]

    def principal_log(eta: acb) -> acb:
        if eta.real < 0:
            judge.sign(eta.imag)  # the side of the cut
        return log_off_the_cut(eta)

    def read(run: Monodromy) -> list[acb]:
        nonlocal fits_no_period
        judge.open = False
        run.choice, fits_no_period = named(run, theta, judge)
        periods = [hbar.ball() * x for x in (*run.sigma, *map(principal_log, run.eta))] if hbar else []
        return [*run.sigma, *run.eta, *run.T[1:N], *map(run.Q, range(1, N)), *periods]

    def shortfall(values: Sequence[acb]) -> float:
        return max(missing_digits(z, digits, floor) for z, floor in zip(values, floors))

    values, bits = converged(inputs, theta, first_bits(inputs, theta, digits), read, shortfall)
    for more in deciding_bits(bits, partial(seconds_at, inputs, theta)) if judge.open else ():
        values, _ = converged(inputs, theta, more, read, shortfall)
        if not judge.open:
            break
    numbers = (rounded(z, digits, floor) for z, floor in zip(values, floors))
    sigma, eta, T, Q, a, a_D = (tuple(islice(numbers, length)) for length, _ in shape)
    return FloquetPoint(theta.exact, sigma, eta, T, Q, a, a_D, judge.open or fits_no_period)


def to_digits(
    inputs: Inputs,
    theta: Theta,
    digits: int,
    read: Callable[[Monodromy], Sequence[acb]],
    seconds: float = limits.SECONDS,
    guarded: bool = True,
) -> Sequence[acb]:
    """What `read` takes from a run, each to `digits` significant digits."""

    def shortfall(values: Sequence[acb]) -> float:
        return max(missing_digits(z, digits) for z in values)

    return converged(inputs, theta, first_bits(inputs, theta, digits), read, shortfall, seconds, guarded)[0]


def q_functions(inputs: Inputs, theta: Theta, digits: int, seconds: float, guarded: bool) -> Sequence[acb]:
    """Q_1..Q_N and T_N, to `digits` significant digits. The last two must come out as 1."""

    def read(run: Monodromy) -> list[acb]:
        return [*map(run.Q, range(1, inputs.N + 1)), run.T[inputs.N]]

    return to_digits(inputs, theta, digits, read, seconds, guarded)


@isolated
def floquet(equation: Mathieu, theta: Scalars = (), *, digits: Whole = 15) -> FloquetSolution:
    """The exponents sigma_i, the eta_i, the traces T_a and Q_a, from Baxter's equation. Every error is proved.

    Args:
        equation: at b = 1, with any complex numbers for the moduli.
        theta: one complex point or a list; Lambda in the equation adds its own.
        digits: significant ones for eta_i and Q_a; the others have an error of at most 10^-digits max(1, |value|).

    >>> print(floquet(Mathieu(1, P=0), "log(32)/2").points[0].T[0])  # Grassi, Gu and Marino, table 10
    806502.1149975162
    """
    digits = whole(digits, "digits", 1, limits.SOLVER_DIGITS)
    require_unit_coupling(equation, "floquet")
    inputs = solver_inputs(equation, "floquet", digits)
    thetas = points_of(equation, theta, digits, needed_by="floquet")
    require_affordable("Baxter's equation", thetas, lambda x: estimated_seconds(inputs, x, digits))
    hbar = None if (exact := numerical_hbar(equation)) is None else Constant(exact)
    return FloquetSolution(equation, digits, each("Exponents", lambda x: _point(inputs, x, digits, hbar), thetas))
