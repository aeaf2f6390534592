"""The terms S_n."""

from collections.abc import Iterator

import sympy as sp

from symtba.equation import Mathieu, has_any_rank, potential, theta, y
from symtba.exact import notation as nt
from symtba.exact.riccati import RiccatiSeries, t, terms_in
from symtba.export.blocks import Block, Formula, Path, Prose
from symtba.export.notes import Caveat, Definition, defining
from symtba.export.tree import Tree, formulas
from symtba.export.views.view import View
from symtba.reading.settings import ANY_R


def shift_of_theta(equation: Mathieu, about: tuple[Path, ...]) -> Iterator[Caveat]:
    """Say which equation the S_n solve, if it is not the paper's as printed."""
    if has_any_rank(equation) or equation.r % 2 == 0:
        text = (
            "For even {} these solve the equation of Peng and Shu after {} is shifted by {}, which turns the sign of "
            "the potential."
        )
        yield Caveat("theta shifted", Prose(text, (ANY_R, theta, sp.I * sp.pi / equation.N)), about)


class RiccatiView(View[RiccatiSeries]):
    context = "order", "explicit"

    @property
    def label_stem(self) -> str:
        return super().label_stem + ("-explicit" if self.result.explicit else "")

    def caveats(self) -> Iterator[Caveat]:
        return shift_of_theta(self.result.equation, (("S",),))

    def _abbreviations(self) -> list[Formula]:
        """At a general b the page writes explicit terms in V and t."""
        b = self.result.equation.b
        if not self.result.explicit or b == 1:
            return []
        return [Formula("V", nt.V(y), potential(b)), Formula("t", t, nt.V(y).diff(y) / nt.V(y))]

    def blocks(self) -> Iterator[Block]:
        abbreviations = self._abbreviations()
        yield from abbreviations
        for n, S in (terms_in(self.result, nt.V(y), t) if abbreviations else self.result.S).items():
            yield Formula(f"S-{n}", nt.S_n(n), S, path=("S", n))

    def definitions(self) -> Iterator[Definition]:
        yield from super().definitions()
        yield from map(defining, self._abbreviations())
        if not self.result.explicit:
            leading = potential(self.result.equation.b) ** (sp.S.One / self.result.equation.N)
            yield Definition(frozenset(["u"]), Formula("S--1", nt.u(y), leading, path=("S", -1)))

    def data(self) -> Tree:
        return self.fields("order", "explicit") | {"S": formulas(self.result.S)}
