"""Exact values as FLINT polynomials, and back to sympy."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, cmp_to_key
from itertools import cycle
from math import prod

import sympy as sp
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx
from sympy.core.function import AppliedUndef

from symtba.errors import ConvergenceError

_SYMPY_ORDER = cmp_to_key(sp.Basic.compare)  # of the terms of a sum, and of the factors of a product
# FLINT has one context for all rings with the same names, and lets their polynomials mix. With other names it refuses.
# It never frees a context, so the names come round again.
_LETTERS = cycle(f"x{i}_" for i in range(251))


def _as_is(head: type[sp.Add | sp.Mul], number: sp.Rational, parts: list[sp.Expr]) -> sp.Expr:
    return head(*([] if number is head.identity else [number]), *parts, evaluate=False)


def fraction_of(c: fmpq) -> sp.Rational:
    return sp.Rational(int(c.p), int(c.q))


def _stands_apart(atom: sp.Expr) -> bool:
    """Tell whether sympy leaves the powers of this atom as they are, whatever they multiply."""
    return bool(atom.is_Symbol) or isinstance(atom, AppliedUndef | sp.Derivative | sp.sin | sp.cos | sp.sinh | sp.cosh)


def _sum_of_monomials(terms: Sequence[tuple[sp.Rational, list[sp.Expr]]]) -> sp.Expr:
    """Add up powers of atoms that stand apart. Only sorting them spares sympy's slow search."""
    used = sorted({factor for _, factors in terms for factor in factors}, key=_SYMPY_ORDER)
    place = {factor: j for j, factor in enumerate(used)}
    constant = sum((c for c, factors in terms if not factors), sp.S.Zero)
    products = [_as_is(sp.Mul, c, sorted(factors, key=place.__getitem__)) for c, factors in terms if factors]
    return _as_is(sp.Add, constant, sorted(products, key=_SYMPY_ORDER))


class Ring:
    """The ring of polynomials over Q in some variables and in the atoms of some constants.

    The atoms are symbols, i, radicals, pi and the like. Radicals and reciprocals keep their relations, so an algebraic
    modulus costs little more than a rational one. `relations` are further polynomials that vanish.
    """

    def __init__(
        self, variables: Sequence[sp.Expr], constants: Iterable[sp.Expr], relations: Iterable[sp.Expr] = ()
    ) -> None:
        self._atoms: list[sp.Expr] = []
        for constant in constants:
            self._collect(constant, variables)
        # The variables, then outer radicals first: in lexicographic order each relation then leads with its own atom.
        self._atoms = [*variables, *reversed(self._atoms)]
        self._context = fmpq_mpoly_ctx.get((next(_LETTERS), len(self._atoms)), "lex")
        self._generators = dict(zip(self._atoms, self._context.gens()))
        self._relations = [*map(self.lift, relations), *self._find_relations()]

    def _find_relations(self) -> Iterator[fmpq_mpoly]:
        """Yield the polynomial that vanishes for each radical and each reciprocal, and last for i."""
        for atom, x in self._generators.items():
            if atom.is_Pow and atom.exp.is_Rational:
                base = self.lift(atom.base)
                yield x ** int(atom.exp.q) - base if atom.exp > 0 else x * base - 1
        if sp.I in self._generators:
            yield self._generators[sp.I] ** 2 + 1

    @staticmethod
    def _as_power(x: sp.Expr) -> tuple[sp.Expr, int]:
        """Write x as a positive whole power of something: of a root, a reciprocal or itself."""
        if not (x.is_Pow and x.exp.is_Rational):
            return x, 1
        root = sp.Pow(x.base, sp.Rational(1, x.exp.q), evaluate=False) if x.exp.q > 1 else x.base
        if x.exp > 0:
            return root, int(x.exp.p)
        return sp.Pow(root, -1, evaluate=False), -int(x.exp.p)

    def _collect(self, x: sp.Expr, variables: Sequence[sp.Expr]) -> None:
        if x.is_Rational or x in variables or x in self._atoms:
            return
        base, exponent = self._as_power(x)
        if x.is_Add or x.is_Mul or exponent > 1:
            for part in [base] if exponent > 1 else x.args:
                self._collect(part, variables)
        elif base not in self._atoms:
            if base.is_Pow and base.exp.is_Rational:
                self._collect(base.base, variables)
            self._atoms.append(base)

    def lift(self, x: sp.Expr | int) -> fmpq_mpoly:
        x = sp.S(x)
        if x.is_Rational:
            return self._context.constant(fmpq(int(x.p), int(x.q)))
        if x in self._generators:
            return self._generators[x]
        if x.is_Add or x.is_Mul:
            return (sum if x.is_Add else prod)(map(self.lift, x.args))
        base, exponent = self._as_power(x)
        return self.lift(base) ** exponent

    def index(self, variable: sp.Expr) -> int:
        return self._atoms.index(variable)

    def reduce(self, f: fmpq_mpoly) -> fmpq_mpoly:
        for relation in self._relations:
            f %= relation
        return f

    def coefficients(self, f: fmpq_mpoly, variable: sp.Expr) -> list[fmpq_mpoly]:
        """Return the coefficients of the powers of a variable, from the lowest.

        It works by halves, so that no term is moved often.
        """
        degree = int(f.degrees()[self.index(variable)])
        if degree < 1:
            return [f]
        half = (degree + 1) // 2
        high, low = (self.coefficients(part, variable) for part in divmod(f, self._generators[variable] ** half))
        return low + [self.lift(0)] * (half - len(low)) + high

    def divide(self, f: fmpq_mpoly, p: fmpq_mpoly, variable: sp.Expr) -> tuple[fmpq_mpoly, fmpq_mpoly]:
        """Return the quotient and the remainder as polynomials in the variable, given that they need no fractions."""
        swapped = list(self._context.gens())  # FLINT divides by the first variable
        place = self.index(variable)
        swapped[0], swapped[place] = swapped[place], swapped[0]
        quotient, remainder = divmod(f.compose(*swapped), p.compose(*swapped))
        return quotient.compose(*swapped), remainder.compose(*swapped)

    def substitute(self, f: fmpq_mpoly, variable: sp.Expr, value: fmpq_mpoly) -> fmpq_mpoly:
        return f.compose(*(value if atom == variable else x for atom, x in self._generators.items()))

    def to_sympy(self, f: fmpq_mpoly, names: dict[sp.Expr, sp.Expr] | None = None) -> sp.Expr:
        """Return f as a sum of monomials, with the atoms in `names` written as given there."""
        if f.context() is not self._context:
            raise ConvergenceError("a polynomial has come into another ring; this is a bug in symtba")
        atoms = [(names or {}).get(atom, atom) for atom in self._atoms]

        @cache
        def power(place: int, exponent: int) -> sp.Expr:
            atom = atoms[place]
            return (atom.doit(deep=False) if atom.is_Pow else atom) ** exponent

        terms = []
        for exponents, c in f.terms():
            factors = [power(place, int(k)) for place, k in enumerate(exponents) if k]
            terms.append((fraction_of(c), factors))
        used = [atom for atom, degree in zip(atoms, f.degrees()) if degree > 0]
        if all(map(_stands_apart, used)) and len(set(used)) == len(used):
            return _sum_of_monomials(terms)
        return sp.Add(*(sp.Mul(c, *factors) for c, factors in terms))

    def _factored(self, f: fmpq_mpoly, exponent: int) -> list[sp.Expr]:
        content, primes = f.factor()
        return [fraction_of(content) ** exponent, *(self.to_sympy(prime) ** (exponent * int(k)) for prime, k in primes)]

    def over(self, f: fmpq_mpoly, denominator: fmpq_mpoly, r: sp.Symbol, names: dict[sp.Expr, sp.Expr]) -> sp.Expr:
        """Return f/denominator, in which each monomial has its own factored rational function of r."""
        place = self.index(r)
        in_r: dict[tuple, dict] = defaultdict(dict)  # for each monomial in the other atoms, its polynomial in r
        for exponents, c in f.terms():
            of_r = tuple(k if i == place else 0 for i, k in enumerate(exponents))
            of_others = tuple(k - j for k, j in zip(exponents, of_r))
            in_r[of_others][of_r] = c
        terms = []
        for exponents, coefficients in in_r.items():
            monomial = self.to_sympy(self._context.from_dict({exponents: 1}), names)
            numerator = self._context.from_dict(coefficients)
            common = numerator.gcd(denominator)
            above, below = self._factored(numerator / common, 1), self._factored(denominator / common, -1)
            terms.append(sp.Mul(monomial, *above, *below))
        return sp.Add(*terms)
