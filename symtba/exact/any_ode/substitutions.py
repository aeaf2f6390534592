"""The variable x in which an integrand is rational, up to powers.

A substitution first writes the functions of y as powers of one w, which is y, e^y, or a sine or cosine. Then x = w^g,
where g is the step between the exponents of the terms under a root or in a denominator. So y^4 - E has x = y^4, and
e^(by) + e^(-y/b) has x = e^((b + 1/b) y). Both are then a power of x times a polynomial of the first degree.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import sympy as sp

from symtba.errors import quote
from symtba.exact.any_ode.field import Field, Fraction
from symtba.exact.any_ode.generators import COSINE, SIGN, TRIGONOMETRIC, of_multiple_angle
from symtba.exact.any_ode.powers import OutsideError, Sorter, Weight, common_unit

Monomial = Callable[[sp.Expr], sp.Expr]  # from g to w^g, in some spelling
x = sp.Dummy("x", positive=True)
_MEASURE = sp.Dummy("dy/dx")
_INVERSE = {sp.sin: sp.asin, sp.cos: sp.acos, sp.sinh: sp.asinh, sp.cosh: sp.acosh}


def algebraic(value: sp.Expr) -> sp.Expr:
    """Work out values such as exp(acosh(2)) and sinh(log(2)), and clear their denominators of square roots."""
    if value.has(sp.log, sp.asinh, sp.acosh, sp.atanh):
        value = value.replace(sp.acosh, lambda z: sp.log(z + sp.sqrt(z**2 - 1)))  # sympy would make two roots
        value = sp.expand(value.rewrite(sp.log).rewrite(sp.exp), log=False)
    if not any(x.base.is_Add and x.exp.is_negative for x in value.atoms(sp.Pow)):
        return value
    # radsimp knows only the roots of plain symbols.
    roots = {x: sp.Dummy() for x in value.atoms(sp.Pow) if x.exp == sp.S.Half and x.base.is_Add}
    cleared = sp.radsimp(value.xreplace({x: sp.sqrt(symbol) for x, symbol in roots.items()}))
    return sp.expand(cleared.xreplace({symbol: x.base for x, symbol in roots.items()}), log=False)


class Substitution:
    """The substitution w = y, and the base of the others."""

    partner = sp.S.One  # the function of y that the substitution writes as a square root
    is_positive = True  # whether w is, along the path
    is_exponential = False  # whether w grows as e^(rate y) at infinity, and not as y
    rate = sp.S.One
    direction = 1  # the sign of dw/dy

    def __init__(self, y: sp.Symbol) -> None:
        self.y = y

    def power(self, g: sp.Expr) -> sp.Expr:
        """Return w^g as a function of y."""
        return self.y**g

    def inverse(self, w: sp.Expr) -> sp.Expr:
        """Return the y at which w has this value."""
        return w

    def near(self, point: sp.Expr, count: int) -> list[sp.Expr]:
        """Return the first Taylor coefficients of w at a point, or a multiple of them if w does not vanish there."""
        w = self.power(sp.S.One)
        return [algebraic(w.diff(self.y, k).subs(self.y, point)) / sp.factorial(k) for k in range(count)]

    def at_infinity(self, count: int) -> list[sp.Expr]:
        """Return the first coefficients of w/y in powers of 1/y, or of w e^(-rate y) in those of e^(-rate y)."""
        return [sp.S.One] + [sp.S.Zero] * (count - 1)

    def slope(self, w: Monomial) -> sp.Expr:
        """Return dw/dy."""
        return sp.S.One

    def function(self, f: sp.Expr, w: Monomial) -> sp.Expr | None:
        """Return a function of y in powers of w, or None if this substitution has no way to."""
        base, exponent = f.as_base_exp()
        return w(exponent) if base == self.y and not exponent.has(self.y) else None

    def translate(self, f: sp.Expr, w: Monomial) -> sp.Expr:
        """Return a rational function of such functions in powers of w."""
        if not f.has(self.y):
            return f
        if f.is_Add or f.is_Mul or (f.is_Pow and f.exp.is_Integer):
            return f.func(*(self.translate(part, w) for part in f.args))
        if (translated := self.function(f, w)) is None:
            raise OutsideError(
                f"{quote(f)} does not fit: under roots and outside them, take rational functions either of powers of "
                f"{self.y} or of exponentials"
            )
        return translated


class WholeLine(Substitution):
    """The substitution x = y, for a path on which y may have either sign."""

    is_positive = False


class ByExponential(Substitution):
    """The substitution w = e^y."""

    is_exponential = True

    def power(self, g: sp.Expr) -> sp.Expr:
        return sp.exp(g * self.y)

    def inverse(self, w: sp.Expr) -> sp.Expr:
        return sp.log(w)

    def near(self, point: sp.Expr, count: int) -> list[sp.Expr]:
        return super().near(sp.S.Zero, count)

    def slope(self, w: Monomial) -> sp.Expr:
        return w(sp.S.One)

    def function(self, f: sp.Expr, w: Monomial) -> sp.Expr | None:
        if f.func in TRIGONOMETRIC:
            return self.translate(f.rewrite(sp.exp), w)
        base, exponent = f.as_base_exp()
        rate = exponent.diff(self.y)
        if base.has(self.y) or rate.has(self.y):
            return None
        return base ** exponent.subs(self.y, 0) * w(rate * sp.log(base))


class ByAngle(Substitution):
    """The substitution of the sine or the cosine of an angle, circular or hyperbolic. The other is then a root."""

    is_exponential = True

    def __init__(self, y: sp.Symbol, kind: sp.FunctionClass, angle: sp.Expr, *, by_sine: bool) -> None:
        super().__init__(y)
        self.kind, self.angle, self.by_sine = kind, angle, by_sine
        sine, cosine = kind(angle), COSINE[kind](angle)
        self._w, self.partner = (sine, cosine) if by_sine else (cosine, sine)
        self.rate = angle.diff(y)
        self.direction = 1 if by_sine else SIGN[kind]  # in the first quadrant

    def power(self, g: sp.Expr) -> sp.Expr:
        return self._w**g

    def inverse(self, w: sp.Expr) -> sp.Expr:
        return _INVERSE[self._w.func](w) / self.rate

    def at_infinity(self, count: int) -> list[sp.Expr]:
        half = sp.S.Half
        return [half, sp.S.Zero, -half if self.by_sine else half, *[sp.S.Zero] * count][:count]

    def _sine_and_cosine(self, w: Monomial) -> tuple[sp.Expr, sp.Expr]:
        sign, square = SIGN[self.kind], w(sp.S(2))
        if self.by_sine:
            return w(sp.S.One), sp.sqrt(1 + sign * square)
        return sp.sqrt(sign * (square - 1)), w(sp.S.One)

    def slope(self, w: Monomial) -> sp.Expr:
        sine, cosine = self._sine_and_cosine(w)
        return self.rate * (cosine if self.by_sine else SIGN[self.kind] * sine)

    def function(self, f: sp.Expr, w: Monomial) -> sp.Expr | None:
        return of_multiple_angle(f, self.angle, *self._sine_and_cosine(w)) if f.func in TRIGONOMETRIC else None


def by_angles(f: sp.Expr, y: sp.Symbol) -> Iterator[ByAngle]:
    """Yield the two substitutions for the sines and cosines in f, if they are of one kind and have a common angle."""
    functions = [g for g in f.atoms(*TRIGONOMETRIC) if g.has(y)]
    kinds = {TRIGONOMETRIC[g.func][0] for g in functions}
    angle = common_unit({g.args[0] for g in functions}) if len(kinds) == 1 else None
    if angle is None or angle.diff(y).has(y):
        return
    kind = kinds.pop()
    under_roots = sp.Tuple(*bases(f, y))
    sine_first = under_roots.has(kind) and not under_roots.has(COSINE[kind])
    for by_sine in (sine_first, not sine_first):
        yield ByAngle(y, kind, angle, by_sine=by_sine)


def plain_substitution(f: sp.Expr, y: sp.Symbol) -> Substitution:
    """Return the substitution of exponentials if f holds any, and else that of powers."""
    exponents = [g.exp for g in f.atoms(sp.Pow)]
    return (ByExponential if sp.Tuple(*f.atoms(sp.exp, *TRIGONOMETRIC), *exponents).has(y) else Substitution)(y)


def bases(f: sp.Expr, y: sp.Symbol) -> set[sp.Expr]:
    """Return the functions of y that stand under a root or in a denominator."""
    found = {g.base for g in f.atoms(sp.Pow) if not (g.exp.is_Integer and g.exp > 0)}
    found |= {g for g in f.atoms(*TRIGONOMETRIC) if -1 in TRIGONOMETRIC[g.func]}  # as tanh hides a denominator
    return {g for g in found if g.has(y)}


def _exponent(f: sp.Expr, steps: set[sp.Expr]) -> sp.Expr:
    """Return the exponent of x in one term of f, and add to `steps` by how much those of the other terms differ."""
    if not f.has(x):
        return sp.S.Zero
    if f.is_Pow:
        of_base = _exponent(f.base, steps)
        return of_base * f.exp if f.base == x or f.exp.is_Integer else sp.S.Zero  # the partner is a weight apart
    first, *others = [_exponent(part, steps) for part in f.args] or [sp.S.One]
    if f.is_Mul:
        return sp.Add(first, *others)
    steps.update(sp.cancel(other - first) for other in others)
    return first


def step_of(substitution: Substitution, polynomials: Iterable[sp.Expr]) -> sp.Expr:
    """Return the g with which each of these is a power of w times a rational function of x = w^g."""
    steps: set[sp.Expr] = set()
    _exponent(substitution.slope(x.__pow__), steps)
    for f in sorted(polynomials, key=sp.default_sort_key):
        _exponent(substitution.translate(f, x.__pow__), steps)
        steps.discard(sp.S.Zero)
        if steps and common_unit(steps) is None:
            raise OutsideError(f"the exponents in {quote(f)} have no common step; take two terms, or rational ratios")
    return common_unit(steps) if steps else sp.S.One


Factors = list[tuple[Fraction, sp.Expr]]  # a product of powers of rational functions of x


class Term(NamedTuple):
    """The product of two weights and the rational function f of x. The first weight is as the user wrote it."""

    written: Weight
    in_x: Weight
    f: Fraction


class Integrand:
    """A function f of y as a sum of `terms` in the variable x = w^step of a substitution."""

    def __init__(self, f: sp.Expr, substitution: Substitution, step: sp.Expr) -> None:
        self.f, self.substitution, self.step = f, substitution, step
        y = substitution.y
        taken_in_x = y if substitution.is_positive else None
        in_y = Sorter(lambda base, exponent: not exponent.is_Integer and base != taken_in_x and base.has(y))(f)
        self._sort = Sorter(lambda base, exponent: not exponent.is_Integer and base.has(x))
        terms = [(written, *term) for written, part in in_y.items() for term in self._in_x(part).items()]
        singles = {base: self._single(base) for base in bases(f, y)}
        (singles[_MEASURE],) = self._sort(self._w(sp.S.One) / (step * x * substitution.slope(self._w))).items()

        weights = [*in_y, *(weight for _, weight, _ in terms), *(weight for weight, _ in singles.values())]
        exponents = [exponent for weight in weights for _, exponent in weight]
        if sp.Tuple(*exponents).has(y):
            raise OutsideError(f"in {quote(f)} both a base and its exponent hold {y}; take constant exponents")
        rational = [part for *_, part in (*terms, *singles.values())]
        rational += [base for weight in weights[len(in_y) :] for base, _ in weight]
        self.field = Field([*rational, *exponents, step], x)
        self.x = self.field.symbol(x)
        self._singles = singles
        lifted = (Term(written, in_x, self.field.lift(part).cancelled()) for written, in_x, part in terms)
        self.terms = [term for term in lifted if term.f]

    def _w(self, g: sp.Expr) -> sp.Expr:
        return x ** sp.cancel(g / self.step)

    def _in_x(self, f: sp.Expr) -> dict[Weight, sp.Expr]:
        translated = self.substitution.translate(f, self._w)
        try:
            return self._sort(translated)
        except OutsideError:  # its message would be in x
            raise OutsideError(f"a denominator in {quote(f)} is no polynomial in one variable; rewrite it") from None

    def _single(self, base: sp.Expr) -> tuple[Weight, sp.Expr]:
        terms = self._in_x(base)
        if len(terms) > 1 or (any(terms) and not self.substitution.is_positive):
            raise OutsideError(f"{quote(base)} is no polynomial in one variable; rewrite it in exponentials")
        return next(iter(terms.items()))

    def factors_of(self, base: sp.Expr, exponent: sp.Expr = sp.S.One) -> Factors:
        """Return a power of a base of the user's, in x."""
        weight, rational = self._singles[base]
        if not self.field.lift(rational):
            raise OutsideError(f"{quote(base)} is zero; simplify the expression")
        return [*((self.field.lift(f), e * exponent) for f, e in weight), (self.field.lift(rational), exponent)]

    def weight(self, term: Term) -> Factors:
        """Return what multiplies f dx in the term."""
        factors = [(self.field.lift(f), exponent) for f, exponent in term.in_x]
        for base, exponent in sorted(term.written, key=sp.default_sort_key):
            factors += self.factors_of(base, exponent)
        return factors + self.factors_of(_MEASURE)

    def singular_part(self) -> sp.Expr:
        """Return what stands under the roots and in the denominators, for a message."""
        sums = bases(self.f, self.substitution.y) - {self.substitution.y}
        return sp.Mul(*sums) if sums else self.f

    def x_at(self, y: sp.Expr) -> sp.Expr:
        w = self.substitution.power(sp.S.One).subs(self.substitution.y, y)
        return (
            w if w == 0 or w.is_infinite else algebraic(self.substitution.power(self.step).subs(self.substitution.y, y))
        )

    def y_at(self, x: sp.Expr) -> sp.Expr:
        return self.substitution.inverse(x ** (1 / self.step))

    def in_y(self, f: sp.Expr) -> sp.Expr:
        """Return a rational function of x as a function of y."""
        return f.xreplace({x: self.substitution.power(self.step)})

    def weight_in_y(self, weight: Weight) -> sp.Expr:
        """Return a weight in x as a function of y. Its only bases are x and the square of the partner."""
        exponents = dict(weight)
        monomial = self.substitution.power(sp.cancel(exponents.pop(x, 0) * self.step))
        return monomial * self.substitution.partner ** (2 * sum(exponents.values()))
