"""Rational functions of the generators, with their derivative by y.

A denominator is kept as powers of irreducible polynomials, which are few: the factors of V, say. So no greatest common
divisor is ever computed. A sum takes the higher power of each, and a fraction is cancelled by trial division.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from math import comb, gcd, lcm, prod

import sympy as sp
from flint import acb, acb_series, fmpq, fmpq_mpoly
from flint.utils.flint_exceptions import DomainError

from symtba import limits
from symtba.balls.enclosures import ball, sample
from symtba.balls.precision import precision
from symtba.errors import ConvergenceError, InputError, quote
from symtba.exact.any_ode.generators import Generators
from symtba.exact.rings import Ring, fraction_of

SAMPLE_BITS = 1024


class Fraction:
    """A polynomial `top` over powers of its field's primes. `below` counts these by their place in `Field.primes`."""

    def __init__(self, field: "Field", top: fmpq_mpoly, below: Counter[int] | None = None) -> None:
        self.field, self.top = field, top
        self.below = below if below and top else Counter[int]()

    def _like(self, other: "Fraction | int") -> "Fraction":
        if not isinstance(other, Fraction):
            return Fraction(self.field, self.top.context().constant(int(other)))
        if other.field is not self.field:  # its primes would be taken for others
            raise ConvergenceError("the elements of two fields have met; this is a bug in symtba")
        return other

    def _over(self, below: Counter[int]) -> fmpq_mpoly:
        """Return the numerator that belongs to a larger denominator."""
        return prod((self.field.prime_power(*power) for power in (below - self.below).items()), start=self.top)

    def __add__(self, other: "Fraction | int") -> "Fraction":
        other = self._like(other)
        below = self.below | other.below
        return Fraction(self.field, self._over(below) + other._over(below), below)

    def __mul__(self, other: "Fraction | int") -> "Fraction":
        other = self._like(other)
        return Fraction(self.field, self.top * other.top, self.below + other.below)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Fraction":
        return Fraction(self.field, -self.top, self.below)

    def __sub__(self, other: "Fraction | int") -> "Fraction":
        return self + -other

    def __truediv__(self, other: "Fraction | int") -> "Fraction":
        return self * self._like(other) ** -1

    def __pow__(self, n: int) -> "Fraction":
        if n < 0:
            return self.field.reciprocal(self) ** -n
        return Fraction(self.field, _power(self.top, n), +Counter({prime: k * n for prime, k in self.below.items()}))

    def __bool__(self) -> bool:
        return bool(self.field.ring.reduce(self.top))

    def cancelled(self) -> "Fraction":
        """Return the same in lowest terms. A relation can hide a common factor, or bring one to light."""
        lowest = self._divided(self.top)
        top = self.field.ring.reduce(lowest.top)
        return lowest if top == lowest.top else lowest._divided(top)

    def _divided(self, top: fmpq_mpoly) -> "Fraction":
        below = self.below.copy()
        for prime in below:
            with suppress(DomainError):  # FLINT's division is exact, or it fails
                while below[prime]:
                    top /= self.field.primes[prime]
                    below[prime] -= 1
        return Fraction(self.field, top, +below)


def _power(f: fmpq_mpoly, n: int) -> fmpq_mpoly:
    """Return f^n, unless that is too large. FLINT would end the process when it runs out of memory."""
    if len(f) > 1 and n > 1:
        terms = min(comb(n + len(f) - 1, n), prod(n * int(degree) + 1 for degree in f.degrees()))
        if n > limits.DEGREE or terms > limits.TERMS:
            raise InputError(f"a sum to the power {n} is too large to multiply out; take a lower power")
    return f**n


class Field:
    """The rational functions of all that some expressions hold, with `depth` more derivatives of their functions."""

    def __init__(self, expressions: Sequence[sp.Expr], y: sp.Symbol, depth: int = 0) -> None:
        self.generators = Generators(expressions, y, depth)
        self._symbols = list(reversed(self.generators.meanings))  # a relation then leads with its own symbol
        self.ring = Ring(self._symbols, [], self.generators.relations[::-1])
        self.primes: list[fmpq_mpoly] = []
        self.prime_power = cache(lambda prime, k: _power(self.primes[prime], k))
        self._without_slope = [self.ring.index(chain[-1]) for chain in self.generators.derivatives.values()]
        self._log_slope = cache(lambda prime: self._slope_of(self.primes[prime]) * self.product({prime: -1}))
        self._lift = cache(self._lift_rational)
        self._slopes = {self.ring.index(x): self._lift(slope) for x, slope in self.generators.slopes.items()}

    # From sympy and back.

    def lift(self, x: sp.Expr) -> Fraction:
        return self._lift(self.generators.rational(x))

    def _lift_rational(self, x: sp.Expr) -> Fraction:
        if x.is_Add:
            return self.sum(map(self._lift, x.args))
        if x.is_Mul:
            return prod(map(self._lift, x.args[1:]), start=self._lift(x.args[0]))
        if not x.is_Pow:
            return Fraction(self, self.ring.lift(x))
        if x.exp < 0 and not self._lift(x.base):
            base = x.base.xreplace(self.generators.meanings)
            raise InputError(f"the denominator {quote(base)} is zero; simplify the expression")
        return self._lift(x.base) ** int(x.exp)

    def symbol(self, x: sp.Expr) -> sp.Dummy:
        """Return the generator that stands for x."""
        return self.generators.rational(x)

    def written(self, f: Fraction) -> list[sp.Expr]:
        """Return the factors of f: a number, a monomial, a polynomial with whole coefficients, and powers of primes."""
        f = f.cancelled()
        if not f:
            return [sp.S.Zero]
        names = self.generators.meanings
        monomial, content = f.top.term_content(), _content(f.top)
        above = [self.ring.to_sympy(part, names) for part in (monomial, f.top / (monomial * content))]
        below = [self.ring.to_sympy(self.primes[prime], names) ** -k for prime, k in f.below.items()]
        return [fraction_of(content), *above, *below]

    def to_sympy(self, f: Fraction) -> sp.Expr:
        return sp.Mul(*self.written(f))

    def factored(self, f: Fraction) -> sp.Expr:
        """Return f as a product of powers of primes."""
        if not f:
            return sp.S.Zero
        content, exponents = self.factors(f)
        powers = (self.to_sympy(self.product({prime: 1})) ** k for prime, k in exponents.items())
        return sp.Mul(content, *powers)

    def at_samples(self, f: Fraction) -> acb:
        """Enclose the value of f where each symbol and each undefined function has a sample value."""
        with precision(SAMPLE_BITS):
            return ball(self.to_sympy(f), sample)

    def evaluate(self, f: Fraction, values: Mapping[sp.Dummy, acb_series]) -> acb_series:
        """Return f, with these series for its generators."""
        power = cache(lambda place, k: values[self._symbols[place]] ** k)

        def polynomial(p: fmpq_mpoly) -> acb_series:
            terms = (prod((power(i, int(k)) for i, k in enumerate(ks) if k), start=acb(c)) for ks, c in p.terms())
            return sum(terms, acb_series([], 2))

        return polynomial(f.top) / prod(polynomial(self.primes[prime]) ** k for prime, k in f.below.items())

    # Products of primes.

    def _place(self, prime: fmpq_mpoly) -> int:
        if prime not in self.primes:
            self.require_decided(Fraction(self, prime))
            self.primes.append(prime)
        return self.primes.index(prime)

    def _present(self, f: Fraction) -> dict[sp.Dummy, sp.Expr]:
        """Return the generators in the numerator, each with what it stands for."""
        return {x: self.generators.meanings[x] for x, degree in zip(self._symbols, f.top.degrees()) if degree > 0}

    def require_decided(self, f: Fraction) -> None:
        """Refuse an f that is not zero in the ring, but may be so by a relation that the ring does not know."""
        if not all(x.is_Symbol for x in self._present(f).values()) and self.at_samples(f).contains(0):
            raise InputError(f"cannot decide whether {quote(self.to_sympy(f))} is zero; simplify the expression")

    def factors(self, f: Fraction) -> tuple[sp.Rational, Counter[int]]:
        """Return a rational number, and the exponent of each prime in f, which is not zero."""
        if (f.top / f.top.term_content()).total_degree() > limits.DEGREE:
            raise InputError(f"{quote(self.to_sympy(f))} is of a degree over {limits.DEGREE}; use lower powers")
        # The relations come second: they would disguise the square of y - sqrt(2) as a new prime.
        number, primes = f.top.factor()
        content, exponents = fraction_of(number), Counter[int]()
        for prime, k in primes:
            if (reduced := self.ring.reduce(prime)) == prime:
                exponents[self._place(prime)] += int(k)
            else:
                its_content, its_exponents = self.factors(Fraction(self, reduced))
                content *= its_content ** int(k)
                exponents.update({place: m * int(k) for place, m in its_exponents.items()})
        exponents.subtract(f.below)
        return content, Counter({prime: k for prime, k in exponents.items() if k})

    def reciprocal(self, f: Fraction) -> Fraction:
        """Return 1/f. A number such as 1 + sqrt(2) leaves no square root in the denominator."""
        if f.top.is_constant() and f.top and not f.below:
            return Fraction(self, f.top**0 / f.top)
        present = self._present(f)
        if all(meaning.is_number for meaning in present.values()):
            for x, meaning in present.items():
                if meaning is sp.I or (meaning.is_Pow and meaning.exp == sp.S.Half and meaning.base.is_Rational):
                    conjugate = Fraction(self, self.ring.substitute(f.top, x, -self.ring.lift(x)))
                    if norm := (f * conjugate).cancelled():
                        return (conjugate * self.reciprocal(norm)).cancelled()
        content, exponents = self.factors(f)
        return self.product({prime: -k for prime, k in exponents.items()}) * self.lift(1 / content)

    def product(self, exponents: dict[int, int]) -> Fraction:
        """Return the product of these powers of primes."""
        powers = Counter(exponents)
        top = prod((self.prime_power(*power) for power in (+powers).items()), start=self.ring.lift(1))
        return Fraction(self, top, -powers)

    def sum(self, terms: Iterable[Fraction]) -> Fraction:
        """Add by halves, so that no term of a long sum is moved often."""
        parts = list(terms) or [self.lift(sp.S.Zero)]
        if len(parts) == 1:
            return parts[0]
        return self.sum(parts[: len(parts) // 2]) + self.sum(parts[len(parts) // 2 :])

    # Derivatives.

    def set_slope(self, x: sp.Dummy, slope: Fraction) -> None:
        """Make the constant x a function of y, with this derivative."""
        self._slopes[self.ring.index(x)] = slope.cancelled()
        self._log_slope.cache_clear()

    def _slope_of(self, f: fmpq_mpoly) -> Fraction:
        degrees = f.degrees()
        if any(degrees[i] > 0 for i in self._without_slope):
            raise ConvergenceError("the field has run out of derivatives; this is a bug in symtba")
        return self.sum(slope * Fraction(self, f.derivative(i)) for i, slope in self._slopes.items() if degrees[i] > 0)

    def derive(self, f: Fraction) -> Fraction:
        """Return df/dy."""
        of_denominator = self.sum(k * self._log_slope(prime) for prime, k in f.below.items())
        slope = self._slope_of(f.top) - Fraction(self, f.top) * of_denominator
        return Fraction(self, slope.top, slope.below + f.below)

    def partial(self, f: Fraction, x: sp.Dummy) -> Fraction:
        """Return df/dx, with the other generators held fixed."""
        place = self.ring.index(x)
        terms = [Fraction(self, f.top.derivative(place), f.below)]
        for prime, k in f.below.items():
            log_slope = Fraction(self, self.primes[prime].derivative(place), Counter([prime]))
            terms.append(-k * f * log_slope)
        return self.sum(terms)

    # Polynomials in some of the generators. The denominator is carried along.

    def degree(self, f: Fraction, x: sp.Dummy) -> int:
        """Return the degree in x of the numerator."""
        return int(self.ring.reduce(f.top).degrees()[self.ring.index(x)])

    def holding(self, primes: Iterable[int], *symbols: sp.Dummy) -> list[int]:
        """Return those of the primes that hold one of the generators."""
        places = [self.ring.index(x) for x in symbols]
        return [prime for prime in primes if any(self.primes[prime].degrees()[i] for i in places)]

    def coefficients(self, f: Fraction, x: sp.Dummy) -> list[Fraction]:
        """Return what multiplies each power of x in the numerator, from the lowest."""
        if self.degree(f, x) > limits.TERMS:
            raise InputError(f"{quote(self.to_sympy(f))} is of a degree over {limits.TERMS}; use lower powers")
        return [Fraction(self, part, f.below) for part in self.ring.coefficients(self.ring.reduce(f.top), x)]

    def coefficient(self, f: Fraction, x: sp.Dummy, k: int) -> Fraction:
        """Return what multiplies x^k in the numerator."""
        variable = self.ring.lift(x)
        return Fraction(self, self.ring.reduce(f.top) // variable**k % variable, f.below)

    def by_monomials(self, f: Fraction, symbols: Sequence[sp.Dummy]) -> Iterator[tuple[dict[sp.Dummy, int], Fraction]]:
        """Yield each monomial of these generators in the numerator, as its exponents, with what multiplies it."""
        if not symbols:
            yield {}, f
            return
        places = [self.ring.index(x) for x in symbols]
        groups: dict[tuple[int, ...], dict] = defaultdict(dict)
        for exponents, c in f.top.terms():
            others = tuple(0 if i in places else k for i, k in enumerate(exponents))
            groups[tuple(int(exponents[i]) for i in places)][others] = c
        for monomial, terms in groups.items():
            coefficient = Fraction(self, f.top.context().from_dict(terms), f.below)
            yield {x: k for x, k in zip(symbols, monomial) if k}, coefficient

    def divide(self, f: Fraction, p: Fraction, x: sp.Dummy) -> tuple[Fraction, Fraction]:
        """Return the quotient and the remainder of the numerators as polynomials in x, so that f = q p + r."""
        top, divisor = self.ring.reduce(f.top), self.ring.reduce(p.top)
        leading = Fraction(self, self.ring.coefficients(divisor, x)[-1])
        if leading.top.is_constant() and not p.below:  # the common case needs no scaling
            quotient, remainder = self.ring.divide(top, divisor, x)
            return Fraction(self, quotient, f.below).cancelled(), Fraction(self, remainder, f.below).cancelled()
        steps = max(0, self.degree(f, x) - self.degree(p, x) + 1)
        quotient, remainder = self.ring.divide(top * leading.top**steps, divisor, x)
        scale = Fraction(self, self.ring.lift(1), f.below) * leading**-steps
        quotient = Fraction(self, quotient) * scale * self.product(p.below)
        return quotient.cancelled(), (Fraction(self, remainder) * scale).cancelled()


def _content(f: fmpq_mpoly) -> fmpq:
    """Return the rational number that leaves f with coprime whole coefficients, of which the first is positive."""
    coefficients = f.coeffs()
    content = fmpq(gcd(*(int(c.p) for c in coefficients)), lcm(*(int(c.q) for c in coefficients)))
    return content if coefficients[0] > 0 else -content
