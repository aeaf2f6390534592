"""The terms S_n."""

from collections.abc import Iterator

from symtba.equation import potential, y
from symtba.exact import notation as nt
from symtba.exact.riccati import RiccatiSeries, t, terms_in
from symtba.export.blocks import Block, Formula
from symtba.export.views import Tree, View, formulas


class RiccatiView(View[RiccatiSeries]):
    def blocks(self) -> Iterator[Block]:
        series, b = self.result, self.result.equation.b
        abbreviate = series.explicit and b != 1
        if abbreviate:
            yield Formula("V", nt.V(y), potential(b))
            yield Formula("t", t, nt.V(y).diff(y) / nt.V(y))
        for n, S in (terms_in(series, nt.V(y), t) if abbreviate else series.S).items():
            yield Formula(f"S-{n}", nt.S_n(n), S, path=("S", n))

    def data(self) -> Tree:
        return self.fields("order", "explicit") | {"S": formulas(self.result.S)}
