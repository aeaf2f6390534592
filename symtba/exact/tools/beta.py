"""The tool integrate: Beta integrals, continued where they diverge.

In the variable x of a chart, each term is a power of x times a power of one bracket A + B x^n. With t = |B/A| x^n the
bracket is a multiple of 1 + t or 1 - t. The path runs between the stations t = 0, t = 1 if the bracket vanishes there,
and infinity. From one station to the next each base keeps its sign, and so each power its phase.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import sympy as sp

from symtba import limits
from symtba.balls.decisions import proved_zero, real_sign
from symtba.balls.enclosures import is_real
from symtba.balls.precision import isolated
from symtba.errors import InputError, quote
from symtba.exact.tools.arguments import read_formula, read_variable, require_one_symbol_a_name
from symtba.exact.tools.charts import (
    Chart,
    ExponentialChart,
    Factors,
    Integrand,
    angle_charts,
    bases,
    plain_chart,
    step_of,
)
from symtba.exact.tools.euler import SHIFTS, Euler, fewest_gammas, is_pole, regular_sum, singular_sum
from symtba.exact.tools.field import Fraction
from symtba.exact.tools.powers import OutsideError, split_exponent
from symtba.progress import progress_bar

_ZERO, _ROOT, _INFINITY = range(3)  # the stations


def _sign(value: sp.Expr, role: str) -> int:
    """Return the sign of a real value. That of a symbol must follow from its assumptions."""
    if value.is_number and value.is_finite and is_real(value):
        return real_sign(value)
    for form in (value, sp.factor(value)):
        if form.is_extended_positive or form.is_extended_negative:
            return 1 if form.is_extended_positive else -1
    if not value.free_symbols:
        raise OutsideError(f"{quote(value)}, {role}, is not real; only real ones are taken")
    name = min(map(str, {s for s in value.free_symbols if not s.is_positive} or value.free_symbols))
    raise OutsideError(
        f"the sign of {quote(value)}, {role}, is not known; state it, as in Symbol({name!r}, positive=True)"
    )


class _Job(NamedTuple):
    """The integral of f over y from start to end."""

    f: sp.Expr
    y: sp.Symbol
    start: sp.Expr
    end: sp.Expr
    alone: bool = True  # whether f is the whole integrand, and not one of its terms
    through_zero: bool = False  # whether the end y = 0 lies inside the user's path


class _Power(NamedTuple):
    """The function constant * t^at_zero * |1 +- t|^at_root."""

    constant: sp.Expr
    at_zero: sp.Expr
    at_root: sp.Expr


class _Integral:
    """A job in one chart, in which w is positive along the path."""

    def __init__(self, job: _Job, chart: Chart) -> None:
        f = job.f
        self.job, self.f, self.y = job, f, job.y
        step = step_of(chart, bases(f, chart.y))
        if step.has(sp.I):
            raise OutsideError(f"{quote(f)} oscillates under a root or in a denominator; take real exponentials there")
        self.integrand = Integrand(f, chart, step * _sign(step, "the step between the exponents"), SHIFTS)
        self.field, self.x = self.integrand.field, self.integrand.x
        self._find_bracket()

    def _find_bracket(self) -> None:
        """Find A + B x^n, the product of all primes but x. Without any, it is 1 + x."""
        field, integrand = self.field, self.integrand
        primes = {prime for term in integrand.terms for prime in term.f.below}
        for term in integrand.terms:
            primes.update(prime for base, _ in integrand.weight(term) for prime in field.factors(base)[1])
        self.variable = field.lift(field.generators.meanings[self.x])
        (self.x_prime,) = field.factors(self.variable)[1]
        self.primes = field.holding(primes - {self.x_prime}, self.x)
        self.bracket = field.product(dict.fromkeys(self.primes, 1)) if self.primes else self.variable + 1
        self.A, *middle, B = field.coefficients(self.bracket, self.x)
        if any(middle):
            raise self._not_binomial()
        self.n = len(middle) + 1
        ratio = field.to_sympy(B / self.A)
        sign = _sign(ratio, "the ratio of the two terms in a bracket")
        self.has_root = sign < 0
        self.scale = (sign * self.A / B).cancelled()  # x^n = scale t

    def _not_binomial(self) -> OutsideError:
        sums = [base for base in sorted(bases(self.f, self.y), key=sp.default_sort_key) if base != self.y]
        return OutsideError(
            f"{quote(sp.Mul(*sums) if sums else self.f)} makes no Beta integral; take powers of one sum of two terms"
        )

    def _x_at(self, point: sp.Expr) -> sp.Expr:
        w = self.integrand.chart.power(sp.S.One).subs(self.y, point)
        return w if w in (0, sp.oo) else w**self.integrand.step

    def _station(self, point: sp.Expr) -> int:
        value = self._x_at(point)
        if value in (0, sp.oo):
            return _ZERO if value == 0 else _INFINITY
        distance = value**self.n - self.field.to_sympy(self.scale)
        if self.has_root and (proved_zero(distance) or sp.simplify(distance) == 0):
            return _ROOT
        raise OutsideError(
            f"the end {quote(point)} makes no Beta integral; end where the bracket vanishes, at infinity, or at 0 for "
            "powers"
        )

    def _place(self, station: int) -> str:
        if station == _ROOT:
            return "where the bracket vanishes"
        if station == _INFINITY:
            return "at infinity"
        return "at minus infinity" if isinstance(self.integrand.chart, ExponentialChart) else f"at {self.y} = 0"

    def _power(self, factors: Factors, *, beyond_root: bool) -> _Power:
        """Return a product of principal powers, on one side of the bracket's root."""
        field = self.field
        bracket = -self.A if beyond_root else self.A
        constant, at_zero, at_root = sp.S.One, sp.S.Zero, sp.S.Zero
        for base, exponent in factors:
            exponents = field.factors(base)[1]
            i, ks = exponents[self.x_prime], {exponents[prime] for prime in self.primes} or {0}
            if len(ks) > 1:
                raise self._not_binomial()
            k = ks.pop()
            rest = base / (self.variable**i * self.bracket**k) * bracket**k
            constant *= sp.expand_power_base(field.factored(rest.cancelled()) ** exponent)
            at_zero += i * exponent / self.n
            at_root += k * exponent
        return _Power(constant, sp.cancel(at_zero), sp.cancel(at_root))

    def _terms(self, *, beyond_root: bool) -> Iterator[tuple[sp.Expr, Fraction, tuple[sp.Expr, ...]]]:
        """Yield each term in t as a constant, a coefficient, and its exponents at the three stations."""
        field, n = self.field, self.n
        scale = field.factored(self.scale)
        for term in self.integrand.terms:
            weight = self._power(self.integrand.weight(term), beyond_root=beyond_root)
            i = term.f.below[self.x_prime]
            k = max((term.f.below[prime] for prime in self.primes), default=0)
            polynomial = (term.f * self.variable**i * self.bracket**k).cancelled()
            front = (-self.A if beyond_root else self.A) ** -k / n
            if max(i, k, field.degree(polynomial, self.x)) > limits.DEGREE:
                raise InputError(f"{quote(self.f)} is of a degree over {limits.DEGREE}; use lower powers")
            for j, c in enumerate(field.coefficients(polynomial, self.x), 1 - i):  # with dx = x dt/(n t)
                if c:
                    p, q = weight.at_zero + sp.Rational(j, n), weight.at_root - k + 1
                    fractional, whole = split_exponent(p)
                    yield weight.constant * scale**fractional, front * c * self.scale**whole, (p, q, 1 - p - q)

    def _direction(self, ends: tuple[int, int]) -> sp.Expr:
        """Return the ratio in which the exponents at the two ends change with that of the one base as it is written."""
        candidates = {base for term in self.integrand.terms for base, _ in term.written} or bases(self.f, self.y)
        if len(candidates) == 1:
            power = self._power(self.integrand.factors_of(candidates.pop()), beyond_root=False)
            slopes = power.at_zero, power.at_root, -power.at_zero - power.at_root
            if slopes[ends[0]] != 0 and slopes[ends[1]] != 0:
                return slopes[ends[1]] / slopes[ends[0]]
            return sp.S.Zero if slopes[ends[1]] == 0 else sp.zoo
        return sp.nan

    def _piece(self, ends: tuple[int, int], inner: set[int]) -> sp.Expr:
        """Return the integral from one station to the next. Those in `inner` lie inside the user's path."""
        terms = []
        for constant, coefficient, exponents in self._terms(beyond_root=ends[0] == _ROOT):
            in_w = exponents[_ZERO] * self.n * self.integrand.step, exponents[_ROOT]
            for station in inner.intersection(ends):
                if is_pole(sp.cancel(in_w[station])):
                    raise InputError(f"{quote(self.f)} has a pole on the path, {self._place(station)}; end before it")
            terms.append(Euler(constant, coefficient, *(sp.cancel(exponents[station]) for station in ends)))
        if not any(is_pole(term.p) or is_pole(term.q) for term in terms):
            return regular_sum(self.field, terms)
        expansion = singular_sum(self.field, terms)
        for station, residue in zip(ends, expansion.residues):
            if residue != 0:
                raise InputError(
                    f"the integral of {quote(self.f)} diverges logarithmically {self._place(station)}, and has no "
                    "value; subtract that term"
                )
        ratio = self._direction(ends) if self.job.alone else sp.nan
        slants = [slant * r for slant, r in zip(expansion.slants, (ratio, 1 / ratio)) if slant != 0]
        if sp.Tuple(*slants).has(sp.nan, sp.zoo):
            raise InputError(
                f"the integral of {quote(self.f)} diverges, and its value depends on how it is continued; make an "
                "exponent a symbol, and take the limit"
            )
        return sp.Add(expansion.finite, *slants)

    def _of_powers(self) -> sp.Expr:
        """Return the integral of an f without a bracket, whose terms are powers of t = x."""
        ends = self._x_at(self.job.start), self._x_at(self.job.end)
        if set(ends) == {0, sp.oo}:
            raise InputError(f"the integral of {quote(self.f)} diverges whatever its exponents; choose a finite end")
        total = sp.S.Zero
        for constant, coefficient, (p, *_) in self._terms(beyond_root=False):
            if self.job.through_zero and is_pole(p):
                raise InputError(f"{quote(self.f)} has a pole on the path, {self._place(_ZERO)}; end before it")
            if p == 0 and {0, sp.oo} & set(ends):
                raise InputError(f"the integral of {quote(self.f)} diverges logarithmically, and has no value")
            start, end = (0 if t in (0, sp.oo) else t**p / p if p != 0 else sp.log(t) for t in ends)
            total += constant * self.field.to_sympy(coefficient) * (end - start)
        return total

    def _require_real_exponents(self) -> None:
        """Refuse a base with a complex power of x, whose phase would wind along the path."""
        for base in {base for term in self.integrand.terms for base, _ in term.written}:
            for _, exponent in self.integrand.factors_of(base):
                if not exponent.is_real:
                    raise OutsideError(
                        f"an exponent in {quote(base)} may be complex; make its symbols real or positive"
                    )

    def value(self) -> sp.Expr:
        if not self.integrand.terms:
            return sp.S.Zero
        self._require_real_exponents()
        if not self.primes:
            return self._of_powers()
        first, last = self._station(self.job.start), self._station(self.job.end)
        stations = [s for s in range(min(first, last), max(first, last) + 1) if s != _ROOT or self.has_root]
        inner = {*stations[1:-1], *([_ZERO] if self.job.through_zero else [])}
        total = sp.Add(*(self._piece(ends, inner) for ends in pairwise(stations)))
        return total if first < last else -total


def _odd_chart(f: sp.Expr, y: sp.Symbol) -> Chart:
    """Return the chart w = sinh(k y) if f is hyperbolic, and else w = y."""
    for chart in angle_charts(f, y):
        if chart.by_sine and chart.kind is sp.sinh and chart.angle.is_positive and chart.angle.subs(y, 0) == 0:
            return chart
    return Chart(y)


def _by_halves(job: _Job) -> sp.Expr:
    """Integrate over each side of y = 0 that the path visits, in the distance from there."""
    ends = job.start, job.end
    signs = [0 if end == 0 else _sign(end, "an end of the path") for end in ends]
    y = sp.Symbol(job.y.name, positive=True)
    total = sp.S.Zero
    for side in sorted(set(signs) - {0}, reverse=True):
        start, end = (side * point if sign == side else sp.S.Zero for point, sign in zip(ends, signs))
        f = sp.expand_power_base(job.f.xreplace({job.y: side * y}))
        half = _Job(f, y, start, end, job.alone, through_zero=-side in signs)
        total += side * _Integral(half, _odd_chart(f, y)).value()
    return total


def _by_exponentials(job: _Job) -> sp.Expr:
    for end in (job.start, job.end):
        if not end.is_extended_real:
            raise OutsideError(f"the end {quote(end)} may be complex; make its symbols real or positive")
    y = sp.Symbol(job.y.name, real=True)
    return _Integral(job._replace(f=job.f.xreplace({job.y: y}), y=y), ExponentialChart(y)).value()


def _from_the_start(job: _Job) -> sp.Expr:
    """Integrate in the distance from the start a of a finite path, as (y - a)^p (b - y)^q asks."""
    if not (job.start.is_real and job.end.is_real):
        raise OutsideError("the path is not finite")
    y = sp.Symbol(job.y.name)
    f = job.f.xreplace({job.y: job.start + y})
    f = f.xreplace({base: sp.expand(base) for base in bases(f, y)})
    return _by_halves(_Job(f, y, sp.S.Zero, sp.expand(job.end - job.start), job.alone))


def _integral(job: _Job) -> sp.Expr:
    """Try each way in turn, and then term by term. If all fail, the first says why."""
    exponential = isinstance(plain_chart(job.f, job.y), ExponentialChart)
    failures = []
    for way in (_by_exponentials, _by_halves) if exponential else (_by_halves, _from_the_start):
        try:
            return way(job)
        except OutsideError as failure:
            failures.append(failure)
    if job.f.is_Add:
        return sp.Add(*(_integral(job._replace(f=term, alone=False)) for term in job.f.args))
    raise failures[0]


@isolated
def integrate(expression: sp.Expr, limits: tuple[sp.Symbol, sp.Expr, sp.Expr]) -> sp.Expr:
    """Return a Beta integral in Gamma functions, continued in its exponents where it diverges.

    Args:
        expression: a sum of terms w^a (A + B w^p)^s, where w is y or exp(y), in any spelling. So it may hold powers
            of cosh and tanh, of a sum of two exponentials, or of y^p - E. Each power is the principal one, which
            gives a phase where its base is negative. A float is read as an exact fraction.
        limits: (y, a, b), for the real path from a to b. Each end is infinite, or a zero of the bracket, or 0 where
            w is y or the functions are hyperbolic.

    Returns:
        The integral, with one term for each independent product of Gamma functions. Where it diverges as a power,
        this is its analytic continuation, as in a WKB period. Symbols in the exponents stand for generic values.

    Raises:
        InputError: if it is no Beta integral, if it depends on a sign that the symbols' assumptions leave open, if a
            pole lies on the path, or if it diverges logarithmically.

    >>> y, s = sp.symbols("y s")
    >>> integrate(sp.cosh(y) ** -s, (y, -sp.oo, sp.oo))
    sqrt(pi)*gamma(s/2)/gamma((s + 1)/2)
    >>> E = sp.Symbol("E", positive=True)
    >>> integrate(sp.sqrt(E - y**2), (y, -sp.sqrt(E), sp.sqrt(E)))
    pi*E/2
    """
    if not isinstance(limits, tuple | list | sp.Tuple) or len(limits) != 3:
        raise InputError(f"{quote(limits)} are no limits of a definite integral; give them as (y, a, b)")
    f, y = read_formula(expression, "the integrand"), read_variable(limits[0])
    a, b = (read_formula(end, "the end", infinite=True) for end in limits[1:])
    require_one_symbol_a_name(f, y, a, b)
    if sp.Tuple(a, b).has(y):
        raise InputError(f"an end of the path holds the variable {y}; give it another name")
    if a == b:
        return sp.S.Zero
    with progress_bar():
        return fewest_gammas(_integral(_Job(f, y, a, b)))
