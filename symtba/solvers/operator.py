"""The door from the user's own differential operator to the Taylor steps: its coefficients as series and as doubles."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache, partial, reduce
from math import ceil
from operator import add, mul
from typing import Any

import numpy as np
import sympy as sp
from flint import acb, acb_poly, acb_series

from symtba.balls.precision import precision, series_length, working_bits
from symtba.errors import InputError, quote
from symtba.solvers.inputs import as_ball, corner_of

Value = Any  # a ball, a series of balls, or an array of doubles
Function = Callable[[Sequence[Value]], Value]
_NAMED = sp.exp, sp.log, sp.sin, sp.cos, sp.sinh, sp.cosh
GENERIC_Y, GENERIC_E = acb(0.5772, 0.2149), acb(0.6601, 0.3036)
_ROUGH_BITS = 64
_BY_BALLS = 100  # of the points at which doubles overflow, so many are taken in balls


def _named(name: str, x: Value) -> Value:
    if isinstance(x, np.ndarray | complex):
        return getattr(np, name)(x)
    if isinstance(x, acb_series) and name in ("sinh", "cosh"):  # FLINT's series lack these two
        up, down = x.exp(), (-x).exp()
        return (up + down if name == "cosh" else up - down) / 2
    return getattr(x, name)()


def _power(x: Value, n: int) -> Value:
    """Multiply out, as FLINT's powers of a series or of a ball that holds zero go through the logarithm."""
    if n < 0:
        return 1 / _power(x, -n)
    if n == 1:
        return x
    half = _power(x, n // 2)
    return half * half * x if n % 2 else half * half


def _modulus(x: Value) -> Value:
    """Continue |x| from the real point that it is taken at."""
    return x if (x[0] if isinstance(x, acb_series) else x).real > 0 else -x


def _like_terms(f: sp.Expr) -> list[sp.Expr]:
    """Return the terms of a sum with like ones joined, so that numbers which cancel do so before they are rounded."""
    joined: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    symbols = f.free_symbols
    for term in f.args:
        number, rest = term.as_independent(*symbols, as_Add=False)
        joined[rest] += number
    return [rest if number == 1 else sp.Mul(number, rest, evaluate=False) for rest, number in joined.items()]


def _operation(x: sp.Expr, number: Callable[[sp.Expr], Value]) -> tuple[Callable[..., Value], Sequence[sp.Expr]]:
    """Return the last operation in x, and what it acts on."""
    if not x.free_symbols:
        constant = number(x)
        return lambda: constant, []
    if x.is_Add:
        return lambda *terms: reduce(add, terms), _like_terms(x)
    if x.is_Mul:
        return lambda *factors: reduce(mul, factors), x.args
    if x.is_Pow and x.exp.is_Integer:
        return partial(_power, n=int(x.exp)), [x.base]
    if x.is_Pow:
        return partial(_named, "exp"), [x.exp * sp.log(x.base, evaluate=False)]
    if x.func is sp.Abs:
        return _modulus, x.args
    if x.func in _NAMED:
        return partial(_named, x.func.__name__), x.args
    raise InputError(f"cannot evaluate {quote(x)}; write it in powers, exponentials and logarithms")


def compiled(f: sp.Expr, variables: Sequence[sp.Expr], number: Callable[[sp.Expr], Value] = as_ball) -> Function:
    """Return f as a function of the values of its variables.

    Its numbers are converted once, and now. A part that stands in it several times is computed once.
    """
    places = {x: i for i, x in enumerate(variables)}
    steps: list[tuple[Callable[..., Value], list[int]]] = []

    def place_of(x: sp.Expr) -> int:
        if x not in places:
            operation, parts = _operation(x, number)
            arguments = [*map(place_of, parts)]
            places[x] = len(variables) + len(steps)
            steps.append((operation, arguments))
        return places[x]

    last = place_of(f)

    def evaluate(values: Sequence[Value]) -> Value:
        found = list(values[: len(variables)])
        for operation, arguments in steps:
            found.append(operation(*[found[i] for i in arguments]))
        return found[last]

    return evaluate


def _double(x: sp.Expr) -> complex:
    with precision(_ROUGH_BITS):
        return np.complex128(complex(as_ball(x)))


def _degree(f: sp.Expr, y: sp.Symbol) -> int:
    """Bound the degree of the polynomials in f, without multiplying them out."""
    if f.is_Pow and f.exp.is_Integer:
        return abs(int(f.exp)) * _degree(f.base, y)
    degrees = [_degree(x, y) for x in f.args]
    return sum(degrees) if f.is_Mul else max(degrees, default=int(f == y))


def _without_growth(a: Sequence[sp.Expr], y: sp.Symbol, side: int) -> Sequence[sp.Expr]:
    """Divide by the exponential that leads in a[N] on this side. It would keep the steps short for nothing."""
    if not a[-1].has(sp.exp, sp.sinh, sp.cosh):
        return a
    *_, leading = expanded = [sp.expand(f.rewrite([sp.sinh, sp.cosh], sp.exp)) for f in a]
    exponents = ([x.exp for x in sp.Mul.make_args(term) if x.func is sp.exp] for term in sp.Add.make_args(leading))
    rates = [sp.Add(*terms).diff(y) for terms in exponents]
    if any(rate.free_symbols for rate in rates):
        return a
    fastest = max(rates, key=lambda rate: side * _double(rate).real)
    return [sp.expand(f * sp.exp(-fastest * y)) for f in expanded] if _double(fastest).real else a


class Operator:
    """The operator sum_k a[k](y, E) (d/dy)^k. `ratios` are the a[k]/a[N] in the form that suits doubles."""

    def __init__(self, a: Sequence[sp.Expr], ratios: Sequence[sp.Expr], y: sp.Symbol, E: sp.Symbol) -> None:
        self.a, self.ratios, self.y, self.E = a, ratios, y, E
        self.N = len(a) - 1
        self.is_polynomial = all(f.is_polynomial(y) for f in a)
        self.degree = max(_degree(f, y) for f in a)
        self._compiled = cache(lambda f, _: compiled(f, (y, E)))
        self._on_a_side = cache(lambda side: _without_growth(a, y, side))
        self._in_doubles = cache(lambda f: compiled(f, (y, E), _double))

    def value(self, f: sp.Expr, y: Value, E: acb) -> Value:
        """Return a formula in y and E at the working precision."""
        return self._compiled(f, working_bits())((y, E))

    def about(self, y: acb) -> Sequence[sp.Expr]:
        """Return the a[k], in the form that suits a step from y."""
        return self._on_a_side(1 if y.real.mid() > 0 else -1)

    def series(self, y: acb, E: acb, terms: int) -> dict[int, acb_poly]:
        """Return each a[k] that is not zero in powers of the distance from y, with exact numbers for its balls."""
        with series_length(terms):
            near = acb_series([y, 1])
            found = {k: acb_series(self.value(f, near, E)) for k, f in enumerate(self.about(y)) if f != 0}
        return {k: acb_poly([*map(corner_of, f.coeffs())]) for k, f in found.items()}

    def is_symmetric(self, of_y: int, of_E: int, *, conjugate: bool) -> bool:
        """Tell whether the equation stays the same if y and E get these signs, and are conjugated or not.

        That is tested at a generic point, to the working precision.
        """
        image = acb.conjugate if conjugate else acb
        for k, f in enumerate(self.ratios):
            mapped = self.value(f, of_y * image(GENERIC_Y), of_E * image(GENERIC_E)) * of_y ** (self.N - k)
            if not self.value(f, GENERIC_Y, GENERIC_E).overlaps(image(mapped)):
                return False
        return True

    def rough(self, f: sp.Expr, y: np.ndarray, E: complex) -> np.ndarray:
        """Return a formula in doubles. Where a part of it overflows, most values are left as nan."""
        with np.errstate(all="ignore"):
            values = self._in_doubles(f)((y, np.complex128(E))) + np.zeros(len(y), complex)
        if not self.is_polynomial:
            with precision(_ROUGH_BITS):
                overflows = np.flatnonzero(~np.isfinite(values))
                for i in overflows[:: max(1, ceil(len(overflows) / _BY_BALLS))]:
                    z = self.value(f, acb(y[i]), acb(E))
                    values[i] = complex(z) if z.rel_one_accuracy_bits() > _ROUGH_BITS // 4 else np.nan
        return values
