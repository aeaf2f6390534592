"""The curve of a linear equation sum_kj a_kj hbar^j (hbar d/dy)^k psi = 0, and the terms of its WKB series.

The leading term u = S_(-1) lies on the curve F(u, y) = sum_k a_k0 u^k = 0. It is one more generator of the field, with
u' = -F_y/F_u, and the recursion is that of `exact/recursion.py`. If the curve is w^N = V with u = w + shift, the
generator is w.

The curve of a difference equation is algebraic in e^(step u), which then takes the place of u.
"""

from collections.abc import Iterator
from itertools import chain, count
from math import log

import sympy as sp
from flint import acb_mat
from sympy.core.function import AppliedUndef

from symtba import limits
from symtba.balls.precision import precision
from symtba.errors import InputError, quote
from symtba.exact.any_ode.equations import LinearEquation
from symtba.exact.any_ode.field import SAMPLE_BITS, Field, Fraction
from symtba.exact.any_ode.writing import Root, in_powers
from symtba.exact.recursion import Calculus, FixedRank, Shifts, riccati_terms

_PRODUCTS_A_SECOND = 3e8  # of two terms, on the machine of docs/benchmarks.md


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


class Curve:
    """The curve of an equation, and the field in which its series is found.

    `root` is the generator w. `V` is None unless w^N = V. With `explicit`, a quadratic curve is brought to that form.
    For a difference equation the element `u` is e^(step S_(-1)), and the k of `a` count from the lowest on the curve.
    """

    def __init__(self, equation: LinearEquation, order: int, *, explicit: bool = False) -> None:
        self.function, self.step = _leading_function(equation), equation.step
        self.leading = sp.exp(self.step * self.function) if self.step else self.function
        self._u = sp.Dummy("u")
        self.field = field = Field([*equation.a.values(), self._u, self.step or sp.S.One], equation.y, depth=order + 2)
        self.root = field.symbol(self._u)
        self.u = self.w = field.lift(self._u)
        self.shift, self._written_shift = 0 * self.w, sp.S.Zero
        field.generators.meanings[field.symbol(self._u)] = self.leading
        present = {key: f for key, x in equation.a.items() if (f := field.lift(x).cancelled())}
        for f in present.values():
            field.require_decided(f)
        lowest = min((j for _, j in present), default=0)
        _require_visible(equation, lowest, order)
        self._first = min((k for k, j in present if j == lowest), default=0) if self.step else 0
        self.a = {(k - self._first, j - lowest): f for (k, j), f in present.items()}
        on_curve = {k: f for (k, j), f in self.a.items() if j == 0}
        if len(on_curve) < 2 and self.step:
            raise InputError(f"only one shift is left as {equation.hbar} goes to zero; rescale the unknown")
        if len(on_curve) < 2:
            raise InputError(
                f"no two terms balance when each derivative counts as 1/({equation.hbar}); choose hbar so that they "
                "do, as hbar=sqrt(epsilon) does for epsilon psi'' = V psi"
            )
        written = {k: equation.a[k + self._first, lowest] for k in on_curve}
        self.F = field.sum(f * self.u**k for k, f in on_curve.items())
        self.N = max(on_curve)
        self.V: Root | None = None
        if set(on_curve) == {0, self.N}:
            number, rest = written[self.N].as_coeff_Mul()
            self.V = Root(written[0] / -number / rest, (-on_curve[0] / on_curve[self.N]).cancelled(), sp.S.Zero)
            self.shown = sp.Eq(self.leading**self.N, self.V.written, evaluate=False)
        else:
            terms = (x * self.leading ** (k + self._first) for k, x in written.items())
            self.shown = sp.Eq(sp.Add(*terms), 0, evaluate=False)
            _require_simple_roots(field, on_curve, self.shown)
            if explicit and self.N == 2:
                self._complete_the_square(on_curve, written)

    def _complete_the_square(self, F: dict[int, Fraction], typed: dict[int, sp.Expr]) -> None:
        self.shift = (-F[1] / (2 * F[2])).cancelled()
        V = (self.shift**2 - F.get(0, 0 * self.w) / F[2]).cancelled()
        self._written_shift, written = self.field.to_sympy(self.shift), self.field.to_sympy(V)
        if self.step:  # multiplied out, the exponentials of such a curve would hide its form
            self._written_shift = -typed[1] / (2 * typed[2])
            written = self._written_shift**2 - typed[0] / typed[2]
        self.V = Root(written, V, sp.S.Zero)
        self.u = self.w + self.shift
        self.F = self.field.sum(f * self.u**k for k, f in F.items())

    def terms(self, order: int) -> Iterator[Fraction]:
        """Yield S_0..S_order."""
        sizes = []
        for S in self._with_shifts(order) if self.step else self._with_derivatives(order):
            sizes.append(max(1, len(S.top)))
            _require_affordable(sizes, order, max(k for k, _ in self.a))
            yield S

    def _set_slope(self, F: Fraction) -> Fraction:
        """Make the root a function of y on the curve F = 0, and return F_u."""
        field, symbol = self.field, self.root
        F_u = field.partial(F, symbol).cancelled()
        field.set_slope(symbol, 0 * F)  # so that the next derivative is F_y
        if self.V is None:
            field.set_slope(symbol, -field.derive(F) / F_u)
        else:
            field.set_slope(symbol, self.w * field.derive(self.V.base) / self.V.base / self.N)
        return F_u

    def _with_derivatives(self, order: int) -> Iterator[Fraction]:
        field, u, F_u = self.field, self.u, self._set_slope(self.F)
        top = max(k for k, _ in self.a)
        c = {(top - k, j): (f * u ** (k + j) / (u * F_u)).cancelled() for (k, j), f in self.a.items()}
        calculus = Calculus(field.derive, (field.derive(u) / u).cancelled(), Fraction.cancelled)
        for n, s in enumerate(riccati_terms(FixedRank(calculus, top, u**0), c, order)):
            yield (s / u**n).cancelled()

    def _reduced(self, f: Fraction) -> Fraction:
        """On w^N = V, keep the powers of w below N."""
        if self.V is None:
            return f.cancelled()
        return self.field.sum(part * self.w**k for k, part in enumerate(self.by_root(f))).cancelled()

    def _with_shifts(self, order: int) -> Iterator[Fraction]:
        field, x, step = self.field, self.u, self.field.lift(self.step)
        if self.V is None:  # the powers as they were typed: with shifts both ways, F_u is then free of the middle term
            F_x, inverse = self._set_slope(self.F * x**self._first) / x**self._first, x**-1
        elif self.shift:  # so that only w stands below the line
            F_x, inverse = self._set_slope(self.F), (self.shift - self.w) * self.a[2, 0] / self.a[0, 0]
        else:
            F_x, inverse = self._set_slope(self.F), x**-1
        powers = {k: x**k if k >= 0 else inverse**-k for k, _ in self.a}
        c = {(k, j): self._reduced(f * powers[k] * inverse / (step * F_x)) for (k, j), f in self.a.items()}
        shifts = {k: step * (k + self._first) for k in powers}
        slope = self._reduced(field.derive(x) * inverse / step)
        return riccati_terms(Shifts(Calculus(field.derive, 0 * x, self._reduced), shifts, slope, x**0), c, order)

    def by_root(self, S: Fraction) -> list[Fraction]:
        """Return what multiplies each of 1, w, ..., w^(N-1) in a term, on the curve w^N = V."""
        assert self.V is not None
        field = self.field
        # Only a power of w stands in the denominator.
        lowest = -sum(S.below[prime] for prime in field.holding(S.below, self.root))
        parts = [field.sum([])] * self.N
        for k, f in enumerate(field.coefficients((S / self.w**lowest).cancelled(), self.root), lowest):
            if f:
                parts[k % self.N] += f * self.V.base ** (k // self.N)
        return parts

    def phase(self, sheet: int) -> sp.Expr:
        """Return the root of unity by which w on this sheet differs from the principal root of V."""
        return sp.exp(2 * sp.pi * sp.I * sp.Rational(sheet % self.N, self.N))

    def written_leading(self, sheet: int = 0) -> sp.Expr:
        if self.V is None:
            return self.function
        root = self._written_shift + self.phase(sheet) * self.V.written ** sp.Rational(1, self.N)
        return sp.log(root) / self.step if self.step else root

    def written(self, S: Fraction, sheet: int = 0) -> sp.Expr:
        """Return a later term in the user's symbols."""
        if self.V is None:
            _, remainder = self.field.divide(S, self.F, self.root)
            return in_powers(min(S, remainder, key=lambda f: len(f.top)), [])
        roots = [self.V._replace(exponent=sp.Rational(k, self.N)) for k in range(self.N)]
        parts = (in_powers(f, [root]) for f, root in zip(self.by_root(S), roots))
        return sp.Add(*(self.phase(k * sheet) * part for k, part in enumerate(parts)))
