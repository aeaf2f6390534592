"""Exact values as FLINT polynomials, and back to sympy."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache, cmp_to_key
from math import prod

import sympy as sp
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

_SYMPY_ORDER = cmp_to_key(sp.Basic.compare)  # of the terms of a sum, and of the factors of a product


def _as_is(head: type[sp.Add | sp.Mul], number: sp.Rational, parts: list[sp.Expr]) -> sp.Expr:
    return head(*([] if number is head.identity else [number]), *parts, evaluate=False)


class Ring:
    """Polynomials over Q in some variables and in the atoms (symbols, i, radicals, pi...) of some constants.

    Radicals and reciprocals keep their relations, so an algebraic modulus costs little more than a rational one.
    """

    def __init__(self, variables: Sequence[sp.Expr], constants: Iterable[sp.Expr]) -> None:
        self._atoms: list[sp.Expr] = []
        for constant in constants:
            self._collect(constant, variables)
        # The variables, then outer radicals first: in lexicographic order each relation then leads with its own atom.
        self._atoms = [*variables, *reversed(self._atoms)]
        self._context = fmpq_mpoly_ctx.get(("x", len(self._atoms)), "lex")
        self._generators = dict(zip(self._atoms, self._context.gens()))
        self._relations = [
            x ** int(atom.exp.q) - self.lift(atom.base) if atom.exp > 0 else x * self.lift(atom.base) - 1
            for atom, x in self._generators.items()
            if atom.is_Pow and atom.exp.is_Rational
        ] + [x**2 + 1 for atom, x in self._generators.items() if atom is sp.I]

    @staticmethod
    def _as_power(x: sp.Expr) -> tuple[sp.Expr, int]:
        if not (x.is_Pow and x.exp.is_Rational):
            return x, 1
        root = sp.Pow(x.base, sp.Rational(1, x.exp.q), evaluate=False) if x.exp.q > 1 else x.base
        return (root, int(x.exp.p)) if x.exp > 0 else (sp.Pow(root, -1, evaluate=False), -int(x.exp.p))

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
        """Those of the powers of a variable, from the lowest. By halves, so that no term is moved often."""
        degree = int(f.degrees()[self.index(variable)])
        if degree < 1:
            return [f]
        half = (degree + 1) // 2
        high, low = (self.coefficients(part, variable) for part in divmod(f, self._generators[variable] ** half))
        return low + [self.lift(0)] * (half - len(low)) + high

    def substitute(self, f: fmpq_mpoly, variable: sp.Expr, value: fmpq_mpoly) -> fmpq_mpoly:
        return f.compose(*(value if atom == variable else x for atom, x in self._generators.items()))

    def to_sympy(self, f: fmpq_mpoly, names: dict[sp.Expr, sp.Expr] | None = None) -> sp.Expr:
        """f as a sum of monomials, with the atoms in `names` written as given there."""
        atoms = [(names or {}).get(atom, atom) for atom in self._atoms]
        power = cache(lambda i, k: (atoms[i].doit(deep=False) if atoms[i].is_Pow else atoms[i]) ** k)
        terms = [(sp.Rational(int(c.p), int(c.q)), [(i, int(k)) for i, k in enumerate(ks) if k]) for ks, c in f.terms()]
        if not all(atom.is_Symbol for atom in atoms) or len(set(atoms)) < len(atoms):
            return sp.Add(*(sp.Mul(c, *(power(*key) for key in keys)) for c, keys in terms))
        # Powers of distinct symbols cannot combine, so sympy's slow search for any that do is spared.
        used = sorted({key for _, keys in terms for key in keys}, key=lambda key: _SYMPY_ORDER(power(*key)))
        place = {key: j for j, key in enumerate(used)}
        products = [
            _as_is(sp.Mul, c, [power(*key) for key in sorted(keys, key=place.__getitem__)]) for c, keys in terms if keys
        ]
        return _as_is(sp.Add, sum((c for c, keys in terms if not keys), sp.S.Zero), sorted(products, key=_SYMPY_ORDER))

    def over(self, f: fmpq_mpoly, denominator: fmpq_mpoly, r: sp.Symbol, names: dict[sp.Expr, sp.Expr]) -> sp.Expr:
        """f/denominator, each monomial with its own factored rational function of r."""
        place = self.index(r)
        groups: dict[tuple, dict] = defaultdict(dict)
        for exponents, c in f.terms():
            alone = tuple(k if i == place else 0 for i, k in enumerate(exponents))
            groups[tuple(k - j for k, j in zip(exponents, alone))][alone] = c
        terms = []
        for exponents, group in groups.items():
            factors = [self.to_sympy(self._context.from_dict({exponents: 1}), names)]
            numerator = self._context.from_dict(group)
            common = numerator.gcd(denominator)
            for part, sign in ((numerator / common, 1), (denominator / common, -1)):
                content, primes = part.factor()
                factors.append(sp.Rational(int(content.p), int(content.q)) ** sign)
                factors += [self.to_sympy(prime) ** (sign * int(k)) for prime, k in primes]
            terms.append(sp.Mul(*factors))
        return sp.Add(*terms)
