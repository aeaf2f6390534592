"""The instanton series."""

from collections.abc import Iterator

import sympy as sp

from symtba import limits
from symtba.equation import effective_order, has_any_rank, theta
from symtba.exact import notation as nt
from symtba.exact.instantons import Instantons, free_energy
from symtba.export.blocks import Block, Cell, Formula, Prose
from symtba.export.notes import Definition, defining
from symtba.export.tree import Tree, column_parts, formulas, numbered
from symtba.export.views.view import View

a, j, k, l, m, x = sp.symbols("a j k l m x")


class InstantonsView(View[Instantons]):
    context, row_keys = ("order", "exponents"), ("k",)

    def blocks(self) -> Iterator[Block]:
        series = self.result
        for i, exponent in enumerate(series.exponents or (), 1):
            yield Formula(f"exponent-{i}", nt.sigma_j(i), exponent, path=("exponents",))
        text = "With {}, the coefficients of {} in the free energy and in {} are {} and {}."
        scale = sp.Eq(nt.z, sp.exp(2 * effective_order(series.equation) * theta) / 4, evaluate=False)
        yield Prose(text, (scale, nt.z**k, nt.c_a(a), nt.F_k(k), nt.c_k(a, k)))
        for order, F in free_energy(series._printed).items():
            yield Formula(f"F-{order}", nt.F_k(order), F, path=("F", order))
        yield Formula("matone", nt.c_k(2, k), -k * nt.F_k(k))
        for node, terms in series._printed.items():
            for order, c in terms.items():
                yield Formula(f"c{node}-{order}", nt.c_k(node, order), c, path=("c", node, order), unasked=node > 2)
        if definitions := list(self._abbreviations()):
            yield Prose("Here the exponents {} sum to zero, and", (nt.sigma_j(j),))
            yield from definitions
        text = "The exponent next to a root {} of {} is that root plus the sum of the terms {}, where"
        yield Prose(text, (nt.lamda, nt.chi(x), nt.sigma_k(k) * nt.z**k))
        for order, sigma in series.sigma.items():
            yield Formula(f"mirror-{order}", nt.sigma_k(order), sigma, path=("sigma", order))
        if len(series.sigma) < series.order:
            further = "" if series.equation.masses else "; r=any gives its higher orders"
            yield Prose(f"The mirror map is the same for every rank{further}.")

    def definitions(self) -> Iterator[Definition]:
        for formula in self._abbreviations():
            yield defining(formula, nt.rho.name if formula.path else None)
        exponents = [f"sigma{i}" for i in range(1, limits.RANK + 2)]
        text = "The {} are the Floquet exponents, which sum to zero."
        yield Definition(frozenset(["sigmaj", *exponents]), Prose(text, (nt.sigma_j(j),)))
        yield Definition(frozenset(["sigma"]), Prose("The Floquet exponents are {} and {}.", (nt.sigma, -nt.sigma)))
        text = "{} is a root of {}, the characteristic polynomial of the equation."
        yield Definition(frozenset(["lamda"]), Prose(text, (nt.lamda, nt.chi(x))))

    def shared(self) -> Tree:
        return numbered(self.fields("exponents")) if self.result.exponents else {}

    def header(self, column: str) -> Cell:
        match column_parts(column):
            case ["F"]:
                return nt.F_k(k)
            case ["c", node]:
                return nt.c_k(int(node), k)
        return super().header(column.replace("exponents", "sigma"))

    def _abbreviations(self) -> Iterator[Formula]:
        series, N, sigma = self.result, self.result.equation.N, nt.sigma_j(j)
        used = sp.Tuple(*(c for terms in series._printed.values() for c in terms.values()))
        if masses := series.equation.masses:
            yield Formula("M", nt.M_of(x), sp.Mul(*(x + M for M in masses)))
        if used.has(nt.s_a):
            yield Formula("s", nt.s_a(a), sp.Sum(sigma**a, (j, 1, N)))
        if used.has(nt.D_m):
            factor = (sigma - nt.sigma_j(l)) ** 2 - m**2
            yield Formula("D", nt.D_m(m), sp.Product(factor, (l, j + 1, N), (j, 1, N - 1)))
        if series._numerators:
            yield Formula("Pi", nt.P_of(x), sp.Product(x - sigma, (j, 1, N)))
        if len(series._numerators) > 1:
            yield Formula("G", nt.G_k(k, x), sp.Sum(nt.rho(k, sigma) / (x - sigma), (j, 1, N)))
        for order, numerator in series._numerators.items():
            yield Formula(
                f"rho-{order}", sp.Derivative(nt.P_of(x), x) * nt.rho(order, x), numerator, path=("rho", order)
            )

    def data(self) -> Tree:
        series, tree = self.result, self.fields("order")
        if series.exponents:
            tree["exponents"] = series.exponents
        tree |= {"F": formulas(series.F), "c": {node: formulas(terms) for node, terms in series.c.items()}}
        if has_any_rank(series.equation):
            tree["rho"] = formulas({k: top / sp.Derivative(nt.P_of(x), x) for k, top in series._numerators.items()})
        return tree | {"sigma": formulas(series.sigma)}

    def records(self) -> Iterator[Tree]:
        series = self.result
        if not series.exponents or sp.Tuple(*series.equation.masses).free_symbols:
            return super().records()
        return ({"k": k, "F": F} | {f"c_{a}": c[k] for a, c in series.c.items()} for k, F in series.F.items())
