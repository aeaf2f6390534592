"""The integral of one term f W dx as a sum of Euler's Beta functions.

With t = (x - m)^n, the term becomes a sum of products of powers of the distances |t - t_i|. Counting infinity among the
t_i, the exponents add up to -2. If only the two ends a, b and one more point c have an exponent, then

    int_a^b |t - a|^(p-1) |t - b|^(q-1) |t - c|^(-p-q) dt = |a - b|^(p+q-1) |a - c|^-q |b - c|^-p B(p, q),

where each factor with an infinite point is left out. This is DLMF 5.12.1 after a Moebius transformation. The formula is
also the finite part, unless p or q is one of 0, -1, -2, ...
"""

from collections.abc import Iterator, Sequence
from functools import cache
from math import lcm
from typing import NamedTuple

import sympy as sp

from symtba import limits
from symtba.errors import InputError, quote
from symtba.exact.any_ode.ends import End
from symtba.exact.any_ode.euler import Euler, euler_sum, is_pole
from symtba.exact.any_ode.field import Fraction
from symtba.exact.any_ode.hermite import local_exponents
from symtba.exact.any_ode.powers import OutsideError, split_exponent
from symtba.exact.any_ode.segments import Segment
from symtba.exact.any_ode.substitutions import Factors

_INFINITY = -1  # the last among the points t_i, of which the first is 0
_MOST_POINTS = 3  # of the finite ones
_NO_POINT = _MOST_POINTS  # stands for an end that is none of them
_HIGHEST_ORDER = 6  # over its degree, of a polynomial that divides a binomial. For x^2 + 3x + 3 it is 6.


class PlainEndError(OutsideError):
    """The path ends at a `point` where nothing vanishes."""

    def __init__(self, point: sp.Expr) -> None:
        super().__init__(point)
        self.point = point

    def __str__(self) -> str:
        return (
            f"the end {quote(self.point)} makes no Beta integral, and the integrand is no total derivative; end "
            "where a root or a denominator vanishes, or at infinity"
        )


class _Variable(NamedTuple):
    """The variable t = (x - centre)^n. If it `folds` the path, both ends have the same t."""

    centre: Fraction
    n: int
    folds: bool = False


class _Term:
    """The term f W on a segment, with W split into `branches`, the powers that are not whole, and the rest."""

    def __init__(self, segment: Segment, weight: Factors, f: Fraction) -> None:
        self.segment, self.weight, self.original = segment, weight, f
        self.field, self.x = field, x = segment.field, segment.integrand.x
        self.variable = field.lift(field.generators.meanings[x])
        exponents = local_exponents(field, weight)
        parts = {prime: split_exponent(exponents[prime]) for prime in field.holding(exponents, x)}
        self.branches = {prime: fractional for prime, (fractional, _) in parts.items() if fractional != 0}
        self.whole = {prime: whole for prime, (_, whole) in parts.items()}
        self.f = (f * field.product(self.whole)).cancelled()
        self.primes = sorted({*self.branches, *field.holding(self.f.below, x)})
        if max([field.degree(self.f, x), *self.f.below.values()]) > limits.DEGREE:
            raise InputError(f"{quote(segment.integrand.f)} is of a degree over {limits.DEGREE}; use lower powers")

    def no_beta(self) -> OutsideError:
        return OutsideError(
            f"{quote(self.segment.integrand.singular_part())} makes no Beta integral, and no total derivative; under "
            "roots take one sum of two terms, or one quadratic between its zeros"
        )

    def polynomial(self, prime: int) -> Fraction:
        return self.field.product({prime: 1})

    def constant_modulo(self, f: Fraction, prime: int) -> Fraction | None:
        """Return the value of the polynomial f at the zeros of the prime, if it is the same at all of them."""
        _, remainder = self.field.divide(f, self.polynomial(prime), self.x)
        return remainder if self.field.degree(remainder, self.x) <= 0 else None

    def _binomial_order(self, prime: int) -> int:
        """Return the least n for which the prime divides x^n - constant, or 0 if there is none."""
        degree = self.field.degree(self.polynomial(prime), self.x)
        for n in range(degree, _HIGHEST_ORDER * degree + 1):
            if self.constant_modulo(self.variable**n, prime) is not None:
                return n
        return 0

    def _centre(self, primes: Sequence[int]) -> Fraction:
        """Return the mean of the zeros of these primes."""
        *lower, highest = self.field.coefficients(self.field.product(dict.fromkeys(primes, 1)), self.x)
        return (-lower[-1] / (len(lower) * highest)).cancelled()

    def variables(self) -> Iterator[_Variable]:
        """Yield the variables that may serve."""
        degrees = {prime: self.field.degree(self.polynomial(prime), self.x) for prime in self.primes}
        at_ends = [[prime for prime in self.primes if end.leading(prime)[0] > 0] for end in self.segment.ends]
        if set(degrees.values()) <= {1}:
            for prime in dict.fromkeys([*at_ends[0], *at_ends[1], *self.primes[:1]]):
                yield _Variable(self._centre([prime]), 1)
        is_quadratic = sum(degrees[prime] for prime in self.branches) == 2
        if is_quadratic and all(self.branches.keys() & primes for primes in at_ends):
            yield _Variable(self._centre([*self.branches]), 2, folds=True)
        if self.segment.integrand.substitution.is_positive and (n := lcm(*map(self._binomial_order, self.primes))):
            yield _Variable(0 * self.variable, n)
            yield _Variable(0 * self.variable, 2 * n)  # which joins x^n - c and x^n + c


class _Products:
    """A term as a sum of products of powers of the brackets t - t_i. The first bracket is x - centre itself."""

    def __init__(self, term: _Term, variable: _Variable) -> None:
        self.term, self.field, self.variable = term, term.field, variable
        self.shifted = term.variable - variable.centre
        self.points, self.groups = [0 * self.shifted], [list[int]()]  # each t_i, and the primes that vanish there
        for prime in term.primes:
            self._place(prime)
        self.brackets = [self.shifted, *(self.shifted**variable.n - point for point in self.points[1:])]
        self.exponents = [*map(self._branch_exponent, range(len(self.points)))]
        self.orders = [max((term.f.below[prime] for prime in group), default=0) for group in self.groups]
        polynomial = term.f
        for bracket, order in zip(self.brackets, self.orders):
            polynomial = (polynomial * bracket**order).cancelled()
        if self.field.holding(polynomial.below, term.x):
            raise term.no_beta()
        self.coefficients = self._in_powers(polynomial)

    def _place(self, prime: int) -> None:
        point = self.term.constant_modulo(self.shifted**self.variable.n, prime)
        if point is None:
            raise self.term.no_beta()
        if all(point - other for other in self.points):
            self.points.append(point)
            self.groups.append([])
        if len(self.points) > _MOST_POINTS:
            raise self.term.no_beta()
        self.groups[next(i for i, other in enumerate(self.points) if not point - other)].append(prime)

    def multiple(self, i: int) -> Fraction:
        """Return the product of the primes at a point, over its bracket."""
        return (self.field.product(dict.fromkeys(self.groups[i], 1)) / self.brackets[i]).cancelled()

    def _branch_exponent(self, i: int) -> sp.Expr:
        """Return the exponent of the bracket in W. All its factors must have the same."""
        exponent, *others = {self.term.branches.get(prime, sp.S.Zero) for prime in self.groups[i]} or {sp.S.Zero}
        if others or (exponent != 0 and self.field.holding(self.field.factors(self.multiple(i))[1], self.term.x)):
            raise self.term.no_beta()
        return exponent

    def _in_powers(self, polynomial: Fraction) -> list[Fraction]:
        """Return its coefficients as a polynomial in x - centre."""
        if not self.variable.centre:
            return self.field.coefficients(polynomial, self.term.x)
        coefficients = []
        while polynomial:
            polynomial, remainder = self.field.divide(polynomial, self.shifted, self.term.x)
            coefficients.append(remainder)
        return coefficients

    def pieces(self) -> list[Segment]:
        """Return the pieces of the path on which no bracket and no base changes its sign."""
        primes = [*self.term.whole, *self.term.primes]
        if not self.variable.folds:  # there each further zero is the mirror image of one of these
            primes += [prime for bracket in self.brackets for prime in self.field.factors(bracket)[1]]
        pieces = self.term.segment.cut(self.field.holding(primes, self.term.x))
        if self.variable.folds and len(pieces) > 1:
            raise self.term.no_beta()
        return pieces

    def products(self) -> Iterator[tuple[int, Fraction, list[sp.Expr]]]:
        """Yield each whole power of x - centre, with its coefficient, and the exponents at all points in t."""
        n = self.variable.n
        others = [exponent - order for exponent, order in zip(self.exponents[1:], self.orders[1:])]
        for j, c in enumerate(self.coefficients, -self.orders[0]):
            if c and not (self.variable.folds and j % 2):  # an odd power cancels between the two halves
                exponents = [(self.exponents[0] + j + 1) / n - 1, *others]  # with dx = (x - centre) dt/(n t)
                yield j, c / n, [*map(sp.cancel, [*exponents, -2 - sum(exponents)])]


class _Piece:
    """The products on one piece of the path."""

    def __init__(self, products: _Products, segment: Segment) -> None:
        self.products, self.segment, self.field = products, segment, segment.field
        self.folds = products.variable.folds
        self.signs = [1 if self.folds and not i else segment.sign(x) for i, x in enumerate(products.brackets)]
        self.ends = [*map(self._point_at, segment.ends)]
        if self.folds:
            self.ends[0] = 0
        self.power = cache(self._power)
        self.constant = self._constant()

    def _point_at(self, end: End) -> int:
        if end.is_infinite:
            return _INFINITY
        return next((i for i, x in enumerate(self.products.brackets) if end.starts_as(x)[0] > 0), _NO_POINT)

    def _constant(self) -> sp.Expr:
        """Return the number by which f W differs from the sum of the products. It holds the phases of the roots."""
        products, field, term = self.products, self.field, self.products.term
        signs = {prime: sp.S(self.segment.sign(term.polynomial(prime))) for prime in term.whole}
        for prime in term.primes if self.folds else ():  # the centre lies on the path
            _, at_centre = field.divide(term.polynomial(prime), products.shifted, term.x)
            self.segment.signs.learn(self.segment.sign(term.polynomial(prime)) * field.to_sympy(at_centre))
        constant = sp.Mul(*(signs[prime] ** whole for prime, whole in term.whole.items()))
        for base, exponent in term.weight:
            exponents = {prime: k for prime, k in field.factors(base)[1].items() if prime in signs}
            sign = sp.Mul(*(signs[prime] ** k for prime, k in exponents.items()))
            rest = field.factored((base / field.product(exponents)).cancelled())
            constant *= self.segment.signs.power(sign * rest, exponent)
        for i, exponent in enumerate(products.exponents):
            if exponent != 0:
                sign = sp.Mul(self.signs[i], *(signs[prime] for prime in products.groups[i]))
                constant *= self.segment.signs.power(sign * field.factored(products.multiple(i)), exponent)
        return sp.Mul(constant, *(sign**order for sign, order in zip(self.signs[1:], products.orders[1:])))

    def _distance(self, end: int, point: int) -> Fraction:
        """Return the distance in t from an end of the piece to a point."""
        if _INFINITY in (end, point):
            return self.products.shifted**0
        return ((self.products.points[end] - self.products.points[point]) * self.signs[point]).cancelled()

    def _power(self, end: int, point: int, exponent: sp.Expr) -> sp.Expr:
        distance = self.field.factored(self._distance(end, point))
        self.segment.signs.learn(distance)
        return self.segment.signs.power(distance, exponent)

    def _log_distance(self, end: End, point: int) -> sp.Expr:
        """Return the constant term of log |t - t_i| at an end."""
        if point == _INFINITY:
            return sp.S.Zero
        logarithm = end.logarithm(self.products.brackets[point] * self.signs[point])
        return logarithm * (1 if point else self.products.variable.n)

    def _logarithm(self, first: int, second: int) -> sp.Expr:
        """Return the integral of dt/(|t - t_first| |t - t_second|), of which only the second may be infinite."""
        start, stop = (self._log_distance(end, first) - self._log_distance(end, second) for end in self.segment.ends)
        if second == _INFINITY:
            return self.signs[first] * (stop - start)
        gap = self.field.factored((self.products.points[first] - self.products.points[second]).cancelled())
        return self.signs[first] * self.signs[second] * (stop - start) / gap

    def _with_a_logarithm(self, place: int, third: int, q: sp.Expr) -> sp.Expr:
        """Return what stands for B(0, q), where the integral diverges logarithmically at this one of the two ends."""
        end, here, there = self.segment.ends[place], self.ends[place], self.ends[1 - place]
        # Euler's variable s starts as a multiple of the distance from the end.
        log_s = self._log_distance(end, here) - self._log_distance(end, third)
        ratio = self._distance(there, third) / self._distance(here, there)
        return sp.digamma(1) - sp.digamma(q) - log_s - sp.log(self.field.factored(ratio.cancelled()))

    def _third_point(self, exponents: list[sp.Expr]) -> int:
        others = [i for i in [*range(len(exponents) - 1), _INFINITY] if i not in self.ends]
        special = [i for i in others if exponents[i] != 0]
        if len(special) > 1 and _NO_POINT in self.ends:
            raise PlainEndError(self.segment.ends[self.ends.index(_NO_POINT)].point)
        if len(special) > 1 or _NO_POINT in self.ends or not others:
            raise self.products.term.no_beta()
        return (special or others)[0]

    def _euler(self, coefficient: Fraction, third: int, p: sp.Expr, q: sp.Expr) -> Euler:
        a, b = self.ends
        constant = self.constant * self.segment.direction * (2 if self.folds else 1)
        for pair, exponent in (((b, a), p + q - 1), ((a, third), -q), ((b, third), -p)):
            fractional, whole = split_exponent(exponent)
            constant *= self.power(*pair, fractional)
            coefficient *= self._distance(*pair) ** whole
        return Euler(constant, coefficient, p, q)

    def integral(self) -> sp.Expr:
        terms, logarithms = [], []
        for j, coefficient, exponents in self.products.products():
            coefficient *= self.signs[0] ** (j % 2)
            points = [i for i in [*range(len(exponents) - 1), _INFINITY] if exponents[i] != 0]
            if [exponents[i] for i in points] == [-1, -1]:
                logarithms.append(self.constant * self.field.factored(coefficient) * self._logarithm(*points))
                continue
            third = self._third_point(exponents)
            p, q = (exponents[i] + 1 for i in self.ends)
            term = self._euler(coefficient, third, p, q)
            if any(is_pole(z) and z != 0 for z in (p, q)) or p == q == 0:
                raise self.products.term.no_beta()
            if 0 in (p, q):
                beta = self._with_a_logarithm(int(q == 0), third, p + q)
                logarithms.append(term.constant * self.field.factored(term.coefficient.cancelled()) * beta)
            else:
                terms.append(term)
        return sp.Add(euler_sum(self.field, terms), *logarithms, self._constants())

    def _constants(self) -> sp.Expr:
        """Return what the divergent powers of t add, as they may hold a constant once they are written in y."""
        term = self.products.term
        start, stop = (end.divergence(term.weight, term.original)[1] for end in self.segment.ends)
        return stop - start


def beta_integral(segment: Segment, weight: Factors, f: Fraction) -> sp.Expr:
    """Return the finite part of the integral of f W dx, or raise OutsideError if no variable makes it Euler's."""
    term, failures = _Term(segment, weight, f), []
    for variable in term.variables():
        try:
            products = _Products(term, variable)
            return sp.Add(*(_Piece(products, piece).integral() for piece in products.pieces()))
        except OutsideError as failure:
            failures.append(failure)
    raise (failures or [term.no_beta()])[0]
