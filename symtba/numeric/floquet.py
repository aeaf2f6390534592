"""The Floquet exponents of the equation at b = 1, and Q_a from them, with proved errors.

Under y -> y + 2 pi i the solutions have the multipliers mu_i = e^(2 pi i sigma_i), whose symmetric functions are T_a.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import sympy as sp
from flint import acb

from symtba import limits
from symtba.balls.enclosures import log_off_the_cut
from symtba.balls.precision import isolated, missing_digits
from symtba.balls.signs import SignTest, deciding_bits
from symtba.equation import Mathieu, numerical_hbar
from symtba.errors import InputError
from symtba.number import Number, rounded
from symtba.numeric.arguments import points_of, solver_inputs
from symtba.progress import map_with_progress
from symtba.reading.values import Scalars, Whole, whole
from symtba.result import Result
from symtba.scope import require_scope
from symtba.solvers.baxter.cost import estimated_seconds, first_bits, seconds_at
from symtba.solvers.baxter.monodromy import Monodromy, converged
from symtba.solvers.exponents.rule import choose_branches
from symtba.solvers.exponents.weak import by_the_roots
from symtba.solvers.inputs import Constant, Inputs, Theta, require_affordable


@dataclass(frozen=True, repr=False)
class FloquetPoint(Result):
    """The Floquet exponents at one theta, and what follows from them. All errors are proved.

    Attributes:
        theta: the point, as an exact number.
        exponents: the sigma_j for j = 1..N. A step of y by 2 pi i multiplies a solution by e^(2 pi i sigma_j).
        eta: for each exponent, the ratio eta_j of the two minimal solutions of Baxter's equation.
        T: for a = 1..r, the elementary symmetric function T_a of those multipliers.
        Q: the Q_a for a = 1..r.
        periods: the hbar sigma_j. It is empty unless hbar is a number.
        dual_periods: likewise the hbar log eta_j, on the principal branch.
        labels_open: whether the order or a branch of some values could not be decided. Their digits hold all the same.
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
    """The values from Baxter's equation, which `floquet` returns.

    Attributes:
        equation: the equation that was given.
        digits: the digits that were asked for.
        points: a `FloquetPoint` for each theta.
    """

    equation: Mathieu
    digits: int
    points: tuple[FloquetPoint, ...]


# For each field of a point, the size below which its digits count from the decimal point.
_FLOORS = {"exponents": 1, "eta": 0, "T": 1, "Q": 0, "periods": 1, "dual_periods": 1}


class _Reading:
    """A reader of the fields of a point from a run, which remembers what the last run left open."""

    def __init__(self, theta: Theta, digits: int, hbar: Constant | None) -> None:
        self.theta, self.digits, self.hbar = theta, digits, hbar
        self.fields: dict[str, list[acb]] = {}
        self.signs = SignTest()  # what a higher precision might decide
        self.stays_open = False
        self._may_vanish = False

    def floor(self, name: str, z: acb) -> int:
        """Return the size below which the digits of a value count from the decimal point."""
        return 1 if self._may_vanish and z.contains(0) else _FLOORS[name]

    def _principal_log(self, eta: acb) -> acb:
        if eta.real < 0:
            self.signs.of(eta.imag)  # the side of the cut
        return log_off_the_cut(eta)

    def __call__(self, run: Monodromy) -> list[acb]:
        self.signs = SignTest()
        if run.masses:
            run.choice, self.stays_open = by_the_roots(run, self.signs)
        else:
            run.choice, self.stays_open = choose_branches(run, self.theta, self.signs)
        self._may_vanish = run.at_a_higgs_root()
        periods, dual_periods = [], []
        if self.hbar and self._may_vanish:
            raise InputError("at these masses an eta vanishes, so a dual period is infinite; leave out hbar")
        if self.hbar:
            periods = [self.hbar.ball() * sigma for sigma in run.sigma]
            dual_periods = [self.hbar.ball() * self._principal_log(eta) for eta in run.eta]
        Q = [run.Q(a) for a in range(1, run.N)]
        self.fields = dict(zip(_FLOORS, (run.sigma, run.eta, run.T[1:-1], Q, periods, dual_periods)))
        return Q

    def shortfall(self, _: Sequence[acb]) -> float:
        return max(
            missing_digits(z, self.digits, self.floor(name, z)) for name, row in self.fields.items() for z in row
        )


def _point(inputs: Inputs, theta: Theta, digits: int, hbar: Constant | None) -> FloquetPoint:
    reading = _Reading(theta, digits, hbar)
    _, bits = converged(inputs, theta, first_bits(inputs, theta, digits), reading, reading.shortfall)
    higher = deciding_bits(bits, partial(seconds_at, inputs, theta))
    while reading.signs.open and (more := next(higher, None)):
        converged(inputs, theta, more, reading, reading.shortfall)
    numbers = {
        name: tuple(rounded(z, digits, reading.floor(name, z)) for z in row) for name, row in reading.fields.items()
    }
    return FloquetPoint(theta.exact, **numbers, labels_open=reading.signs.open or reading.stays_open)


@isolated
def floquet(equation: Mathieu, theta: Scalars = (), *, digits: Whole = 15) -> FloquetSolution:
    """Return the exponents sigma_i, the eta_i, the traces T_a and Q_a, from Baxter's equation. Every error is proved.

    Args:
        equation: at b = 1, with any complex numbers for the moduli.
        theta: one complex point or a list; Lambda in the equation adds its own.
        digits: significant ones for eta_i and Q_a; the others have an error of at most 10^-digits max(1, |value|).

    Returns:
        A `FloquetSolution`, whose points have the exponents, eta, T and Q.

    Raises:
        InputError: if b is not 1, if a modulus or a mass is a symbol, if there is no point, or if the work would take
            too long.
        ConvergenceError: if two exponents coincide.

    >>> print(floquet(Mathieu(1, P=0), "log(32)/2").points[0].T[0])  # Grassi, Gu and Marino, table 10
    806502.1149975162
    """
    digits = whole(digits, "digits", 1, limits.SOLVER_DIGITS)
    require_scope("floquet", equation)
    inputs = solver_inputs(equation, "floquet", digits)
    thetas = points_of(equation, theta, digits, needed_by="floquet")
    require_affordable("Baxter's equation", thetas, lambda x: estimated_seconds(inputs, x, digits))
    exact = numerical_hbar(equation)
    hbar = None if exact is None else Constant(exact)
    return FloquetSolution(
        equation, digits, map_with_progress("Exponents", lambda x: _point(inputs, x, digits, hbar), thetas)
    )
