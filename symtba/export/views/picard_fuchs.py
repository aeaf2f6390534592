"""The Picard-Fuchs equations of the user's own equation."""

from collections.abc import Iterator

import sympy as sp

from symtba.exact import notation as nt
from symtba.exact.any_ode.picard_fuchs import PicardFuchs
from symtba.export.blocks import Block, Formula, Prose
from symtba.export.formulas.shape import InPowers
from symtba.export.formulas.spelling import names_in
from symtba.export.tree import Tree, formulas
from symtba.export.views.view import View


class PicardFuchsView(View[PicardFuchs]):
    context = "order", "E"

    def __init__(self, result: PicardFuchs) -> None:
        super().__init__(result)
        self.own_names = frozenset(part.name for part in names_in(self.own_formula))

    @property
    def own_formula(self) -> sp.Basic:
        result = self.result
        return sp.Tuple(result.E, *result.equations.values(), *result.operators.values())

    @property
    def label_stem(self) -> str:
        return "pf"

    def _with_primes(self, formula: sp.Expr) -> sp.Expr:
        """Return a sum of derivatives of the periods, with the highest first."""
        orders = {Pi: n for n, Pi in self.result.Pi.items()}
        terms = []
        for term in sp.Add.make_args(formula) if formula != 0 else ():
            coefficient, f = term.as_independent(*orders, as_Add=False)
            Pi, k = (f.expr, int(f.derivative_count)) if isinstance(f, sp.Derivative) else (f, 0)
            terms.append(((orders[Pi], -k), coefficient * nt.period_derivative(orders[Pi], k)))
        return InPowers(*(sp.Tuple(1, term) for _, term in sorted(terms))) if terms else formula

    def blocks(self) -> Iterator[Block]:
        result, n = self.result, sp.Symbol("n")
        text = "Let {} be the period of {}, and let a prime be the derivative by {}. The basic periods obey"
        yield Prose(text, (nt.period_derivative(n, 0), nt.S_n(n), result.E))
        for k, equation in result.equations.items():
            yield Formula(f"equation-{k}", self._with_primes(equation.lhs), sp.S.Zero, path=("equations", k))
        others = [k for k in result.operators if k not in result.equations]
        if others:
            yield Prose("The others follow from them:")
        for k in others:
            right = self._with_primes(result.operators[k])
            yield Formula(f"Pi-{k}", nt.period_derivative(k, 0), right, path=("operators", k))

    def data(self) -> Tree:
        result = self.result
        found = {name: formulas(getattr(result, name)) for name in ("Pi", "equations", "operators")}
        return {"order": result.order, "E": {"exact": result.E}} | found
