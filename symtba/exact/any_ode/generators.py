"""The few functions in which some expressions are rational, with their derivatives and the relations among them.

For y^2 + e^(2y) + tanh(y) + V(y) these are y, e^(2y), cosh y, sinh y, V, V', V'', ... Each gets a symbol. A relation
that is missed here, as between cosh y and e^y, makes a result longer and not wrong: what holds for independent symbols
holds for any values of them, as long as no denominator vanishes. `field.py` sees to that.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import pairwise

import sympy as sp
from sympy.core.function import AppliedUndef

from symtba import limits
from symtba.errors import InputError, quote
from symtba.exact.any_ode.arguments import functions_of

# Each function as sine^i cosine^j, with the sine of its kind.
_POWERS = (1, 0), (0, 1), (1, -1), (-1, 1), (0, -1), (-1, 0)
TRIGONOMETRIC = {f: (sp.sin, *ij) for f, ij in zip((sp.sin, sp.cos, sp.tan, sp.cot, sp.sec, sp.csc), _POWERS)}
TRIGONOMETRIC |= {f: (sp.sinh, *ij) for f, ij in zip((sp.sinh, sp.cosh, sp.tanh, sp.coth, sp.sech, sp.csch), _POWERS)}
COSINE = {sp.sin: sp.cos, sp.sinh: sp.cosh}
SIGN = {sp.sin: -1, sp.sinh: 1}  # cosine' = sign sine, and cosine^2 = 1 + sign sine^2


def of_multiple_angle(f: sp.Expr, angle: sp.Expr, sine: sp.Expr, cosine: sp.Expr) -> sp.Expr:
    """Write a circular or hyperbolic function of a whole multiple of the angle in the angle's sine and cosine."""
    _, i, j = TRIGONOMETRIC[f.func]
    n = sp.cancel(f.args[0] / angle)
    if abs(n) > limits.DEGREE:
        raise InputError(f"{quote(f)} is of a degree over {limits.DEGREE} in {quote(angle)}; use simpler frequencies")
    x = sp.Dummy()
    multiple_sine = sp.sign(n) * sine * sp.chebyshevu_poly(abs(n) - 1, x).xreplace({x: cosine})
    return multiple_sine**i * sp.chebyshevt_poly(abs(n), x).xreplace({x: cosine}) ** j


def _is_power(x: sp.Expr) -> bool:
    return x.func is sp.exp or (x.is_Pow and not x.exp.is_Integer)


def _parts_of_power(x: sp.Expr) -> Iterator[tuple[sp.Expr, sp.Expr, sp.Rational]]:
    """Yield each term of the exponent as a formula and a rational number, after the base."""
    base, exponent = x.args if x.is_Pow else (sp.E, x.args[0])
    for term in sp.Add.make_args(sp.expand_mul(exponent)):
        number, rest = term.as_coeff_Mul()
        yield base, rest, number


class Generators:
    """The symbols for the functions of y and the constants in some expressions.

    Attributes:
        meanings: what each symbol stands for. Those that are built on others come later.
        slopes: the derivative by y of each symbol, as a rational function of the symbols.
        relations: polynomials that vanish.
        derivatives: for each undefined function, the symbols of it and of its derivatives. They go `depth`
            beyond the highest derivative of any function. The last has no slope, and must not pass for a constant.
    """

    def __init__(self, expressions: Sequence[sp.Expr], y: sp.Symbol, depth: int) -> None:
        self.y = y
        self.meanings: dict[sp.Dummy, sp.Expr] = {}
        self.slopes: dict[sp.Dummy, sp.Expr] = {}
        self.relations: list[sp.Expr] = []
        self.derivatives: dict[sp.Expr, list[sp.Dummy]] = {}
        self._rational: dict[sp.Expr, sp.Expr] = {}
        self._roots: dict[tuple[sp.Expr, sp.Expr], sp.Expr] = {}
        self._angles: dict[tuple[sp.FunctionClass, sp.Expr], tuple[sp.Dummy, sp.Dummy]] = {}
        whole = sp.Tuple(*expressions)
        self._survey(whole)
        self.slopes[self._new(y)] = sp.S.One
        functions = functions_of(whole, y)
        highest = max((sp.ode_order(whole, f) for f in functions), default=0)
        for f in functions:
            self._add_function(f, depth + highest)
        for x in expressions:
            self.rational(x)

    def _survey(self, whole: sp.Tuple) -> None:
        """Find the unit of each family, such as y/6 for e^(y/2) and e^(y/3)."""
        multiples: dict[tuple, list[sp.Rational]] = defaultdict(list)
        self._with_cosine = set()
        for x in whole.atoms(sp.Pow, sp.Function):
            if _is_power(x):
                for base, rest, number in _parts_of_power(x):
                    multiples[base, rest] += [number, sp.S.One] if rest == 1 else [number]
            elif x.func in TRIGONOMETRIC:
                kind, _, j = TRIGONOMETRIC[x.func]
                number, rest = x.args[0].as_coeff_Mul()
                multiples[kind, rest].append(number)
                if j:
                    self._with_cosine.add((kind, rest))
        self._units = {family: abs(reduce(sp.gcd, numbers)) for family, numbers in multiples.items()}

    def _new(self, meaning: sp.Expr) -> sp.Dummy:
        symbol = sp.Dummy()
        self.meanings[symbol] = meaning
        self._rational[meaning] = symbol
        return symbol

    def _add_function(self, f: AppliedUndef, order: int) -> None:
        if [x for x in f.args if x.has(self.y)] != [self.y]:
            raise InputError(f"{quote(f)} must have plain {self.y} for its argument; name it anew, as in W({self.y})")
        symbols = [self._new(f.diff(self.y, k)) for k in range(order + 1)]
        self.slopes.update(pairwise(symbols))
        self.derivatives[f] = symbols

    def _slope_of(self, x: sp.Expr) -> sp.Expr:
        return sp.Add(*(x.diff(symbol) * self.slopes.get(symbol, 0) for symbol in x.free_symbols))

    def rational(self, x: sp.Expr) -> sp.Expr:
        """Return x as a rational function of the symbols."""
        if x not in self._rational:
            self._rational[x] = self._translate(x)
        return self._rational[x]

    def _translate(self, x: sp.Expr) -> sp.Expr:
        if x.is_Rational:
            return x
        if _is_power(x):
            return sp.Mul(*(self._power(*part) for part in _parts_of_power(x)))
        if x.is_Add or x.is_Mul or x.is_Pow:
            return x.func(*map(self.rational, x.args), evaluate=False)
        if not x.has(self.y):
            symbol = self._new(x)
            if x is sp.I:
                self.relations.append(symbol**2 + 1)
            return symbol
        if x.func in TRIGONOMETRIC:
            return self._trigonometric(x)
        if x.func is sp.log:
            inner = self.rational(x.args[0])
            symbol = self._new(x)
            self.slopes[symbol] = self._slope_of(inner) / inner
            return symbol
        raise InputError(f"cannot work with {quote(x)}; put an undefined function in its place, and substitute later")

    def _power(self, base: sp.Expr, rest: sp.Expr, number: sp.Rational) -> sp.Expr:
        unit = self._units[base, rest]
        if (base, rest) not in self._roots:
            self._roots[base, rest] = self._root(base, unit * rest)
        return self._roots[base, rest] ** (number / unit)

    def _root(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        inner, above = self.rational(base), self.rational(exponent)
        if exponent == 1:
            return inner
        logarithm = self.rational(sp.log(base)) if exponent.has(self.y) else 0
        symbol = sp.Dummy()
        self.meanings[symbol] = base**exponent
        self.slopes[symbol] = symbol * (above * self._slope_of(inner) / inner + self._slope_of(above) * logarithm)
        if exponent.is_Rational and inner.is_polynomial():
            self.relations.append(symbol**exponent.q - inner)
        return symbol

    def _trigonometric(self, x: sp.Expr) -> sp.Expr:
        kind = TRIGONOMETRIC[x.func][0]
        family = kind, x.args[0].as_coeff_Mul()[1]
        angle = self._units[family] * family[1]
        if family not in self._angles:
            slope = self._slope_of(self.rational(angle))
            sine, cosine = sp.Dummy(), sp.Dummy()
            pair = [(sine, kind(angle)), (cosine, COSINE[kind](angle))]
            # The relation removes the square of the later one, which must not be the one that the user wrote.
            self.meanings.update(reversed(pair) if family in self._with_cosine else pair)
            self.slopes.update({sine: slope * cosine, cosine: SIGN[kind] * slope * sine})
            self.relations.append(cosine**2 - SIGN[kind] * sine**2 - 1)
            self._angles[family] = sine, cosine
        return of_multiple_angle(x, angle, *self._angles[family])
