"""The WKB series of any linear equation: psi'/psi = sum_n hbar^n S_n for sum_kj a_kj hbar^j (hbar d/dy)^k psi = 0.

The leading term u = S_(-1) lies on the curve F(u, y) = sum_k a_k0 u^k = 0. It is one more generator of the field, with
u' = -F_y/F_u, and the recursion is that of `exact/recursion.py`.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import chain, count
from math import log

import sympy as sp
from flint import acb_mat
from sympy.core.function import AppliedUndef

from symtba import limits
from symtba.balls.precision import precision
from symtba.equation import Mathieu
from symtba.errors import InputError, quote
from symtba.exact.any_ode.equations import LinearEquation, read_equation
from symtba.exact.any_ode.field import SAMPLE_BITS, Field, Fraction
from symtba.exact.any_ode.writing import Root, in_powers
from symtba.exact.recursion import Calculus, FixedRank, riccati_terms
from symtba.progress import map_with_progress
from symtba.result import Frozen, Result

_PRODUCTS_A_SECOND = 3e8  # of two terms, on the machine of docs/benchmarks.md


@dataclass(frozen=True, repr=False)
class ODESeries(Result):
    """The WKB series psi'/psi = sum_n hbar^n S[n] of a linear differential equation, for n = -1..order.

    Attributes:
        ode: the equation, as an expression that vanishes. Its floats have been made exact.
        func: its unknown, such as psi(y).
        hbar: its small parameter.
        order: the highest n.
        curve: the algebraic equation that the leading term obeys, as a sympy Eq in an undefined function u(y).
            That function has another name if the equation itself holds a u.
        S: for each n, the term S_n. If the curve is u^N = V, then S[-1] is the principal root and all are explicit.
            Otherwise S[-1] is u(y), which stands for any root of the curve, and the others hold it but not its
            derivatives.
        equation: the `Mathieu` equation with flavours that was given, or None for an equation of your own.
    """

    ode: sp.Expr
    func: sp.Expr
    hbar: sp.Expr
    order: int
    curve: sp.Eq
    S: Mapping[int, sp.Expr]
    equation: Mathieu | None = None


def _leading_function(equation: LinearEquation) -> sp.Expr:
    """Return u(y), under a name that the equation does not use."""
    taken = {x.name for x in sp.Tuple(equation.ode, equation.hbar).atoms(sp.Symbol, AppliedUndef)}
    names = chain("upw", (f"u{i}" for i in count()))
    return sp.Function(next(name for name in names if name not in taken))(equation.y)


def _require_simple_roots(field: Field, curve: dict[int, Fraction], shown: sp.Eq) -> None:
    """Refuse the curve unless Sylvester's determinant of F and F_u is seen not to vanish."""
    N = max(curve)
    F = [field.at_samples(curve[k]) if k in curve else 0 for k in range(N + 1)]
    with precision(SAMPLE_BITS):
        F_u = [k * c for k, c in enumerate(F)][1:]
        rows = [[0] * i + F + [0] * (N - 2 - i) for i in range(N - 1)]
        rows += [[0] * i + F_u + [0] * (N - 1 - i) for i in range(N)]
        if acb_mat(rows).det().contains(0):
            raise InputError(
                f"the curve {quote(shown.lhs)} = 0 has a repeated root, where the series is not in whole powers of "
                "hbar; take the common exponential out of the unknown"
            )


def _require_affordable(sizes: list[int], order: int, N: int) -> None:
    """Refuse an order that the growth of the terms so far puts out of reach. That growth only gets faster."""
    m = len(sizes)
    if m < 4:
        return
    degree = max(0, log(sizes[-1] / sizes[-3]) / log(m / (m - 2)))  # two orders apart, as odd and even ones differ
    last = sizes[-1] * ((order + 1) / m) ** degree
    remedy = "lower the order, or put numbers for some symbols"
    if last * (order + 1) / (degree + 1) > limits.TERMS:
        raise InputError(f"the S_n up to order {order} would have over {limits.TERMS} terms; {remedy}")
    products = N * (order + 1) ** 2 * (last / 2**degree) ** 2 / (2 * degree + 2)
    words = 1 + order / 8  # the length of the numbers
    limits.require_time(products * words / _PRODUCTS_A_SECOND, f"order {order}", remedy)


def _require_visible(equation: LinearEquation, lowest: int, order: int) -> None:
    """Refuse the orders that an O(...) hides. Each a_kj first enters S_(j-1), with j counted from `lowest`."""
    if equation.hidden is None or order < (first := equation.hidden - lowest - 1):
        return
    remedy = f"ask for order={first - 1}, or give" if first > -1 else "give"
    raise InputError(f"the O(...) in the equation hides S_n from n = {max(first, -1)} on; {remedy} more of its terms")


class _Curve:
    """The curve of an equation, and the field in which its series is found."""

    def __init__(self, equation: LinearEquation, order: int) -> None:
        self.leading = _leading_function(equation)
        self._u = sp.Dummy("u")
        self.field = field = Field([*equation.a.values(), self._u], equation.y, depth=order + 2)
        self.u = field.lift(self._u)
        field.generators.meanings[field.symbol(self._u)] = self.leading
        present = {key: f for key, x in equation.a.items() if (f := field.lift(x).cancelled())}
        for f in present.values():
            field.require_decided(f)
        lowest = min((j for _, j in present), default=0)
        _require_visible(equation, lowest, order)
        self.a = {(k, j - lowest): f for (k, j), f in present.items()}
        on_curve = {k: f for (k, j), f in self.a.items() if j == 0}
        if len(on_curve) < 2:
            raise InputError(
                f"no two terms balance when each derivative counts as 1/({equation.hbar}); choose hbar so that they "
                "do, as hbar=sqrt(epsilon) does for epsilon psi'' = V psi"
            )
        written = {k: equation.a[k, lowest] for k in on_curve}
        self.F = field.sum(f * self.u**k for k, f in on_curve.items())
        self.N = max(on_curve)
        self.V: Root | None = None
        if set(on_curve) == {0, self.N}:
            number, rest = written[self.N].as_coeff_Mul()
            self.V = Root(written[0] / -number / rest, (-on_curve[0] / on_curve[self.N]).cancelled(), sp.S.Zero)
            self.shown = sp.Eq(self.leading**self.N, self.V.written, evaluate=False)
        else:
            self.shown = sp.Eq(sp.Add(*(x * self.leading**k for k, x in written.items())), 0, evaluate=False)
            _require_simple_roots(field, on_curve, self.shown)

    def terms(self, order: int) -> Iterator[Fraction]:
        """Yield S_0..S_order."""
        field, u, symbol = self.field, self.u, self.field.symbol(self._u)
        F_u = field.partial(self.F, symbol).cancelled()
        v = -field.derive(self.F) / (u * F_u) if self.V is None else field.derive(self.V.base) / self.V.base / self.N
        field.set_slope(symbol, u * v)
        top = max(k for k, _ in self.a)
        c = {(top - k, j): (f * u ** (k + j) / (u * F_u)).cancelled() for (k, j), f in self.a.items()}
        one = u**0
        calculus = Calculus(field.derive, v.cancelled(), Fraction.cancelled)
        sizes = []
        for n, s in enumerate(riccati_terms(FixedRank(calculus, top, one), c, order)):
            sizes.append(max(1, len(s.top)))
            _require_affordable(sizes, order, top)
            yield (s / u**n).cancelled()

    def written(self, S: Fraction) -> sp.Expr:
        """Return a term in the user's symbols."""
        field, symbol = self.field, self.field.symbol(self._u)
        if self.V is None:
            _, remainder = field.divide(S, self.F, symbol)
            return in_powers(min(S, remainder, key=lambda f: len(f.top)), [])
        # Only a power of u stands in the denominator, and u^N is V.
        lowest = -sum(S.below[prime] for prime in field.holding(S.below, symbol))
        by_root = [field.sum([])] * self.N
        for k, f in enumerate(field.coefficients((S / self.u**lowest).cancelled(), symbol), lowest):
            if f:
                by_root[k % self.N] += f * self.V.base ** (k // self.N)
        roots = [self.V._replace(exponent=sp.Rational(k, self.N)) for k in range(self.N)]
        return sp.Add(*(in_powers(f, [root]) for f, root in zip(by_root, roots)))


def ode_series(ode: object, order: int, hbar: object, func: object) -> ODESeries:
    """Return the WKB series of the user's equation."""
    equation = read_equation(ode, hbar, func)
    curve = _Curve(equation, order)
    terms = list(curve.terms(order))  # all of them first, so that a refusal comes before the slow way back to sympy
    S = {-1: curve.leading if curve.V is None else curve.V.written ** sp.Rational(1, curve.N)}
    S.update(enumerate(map_with_progress("Writing the terms", curve.written, terms)))
    return ODESeries(equation.ode, equation.func, equation.hbar, order, curve.shown, Frozen(S))
