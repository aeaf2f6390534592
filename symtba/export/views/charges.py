"""The integrals of motion."""

from collections.abc import Iterator

from symtba.exact import notation as nt
from symtba.exact.charges import Charges, c, collected
from symtba.export.blocks import Block, Formula
from symtba.export.views import Tree, View, formulas


class ChargesView(View[Charges]):
    def blocks(self) -> Iterator[Block]:
        yield Formula("c", c, self.result.central_charge)
        for n, I in self.result.I.items():
            if n % self.result.equation.N:
                yield Formula(f"I-{n}", nt.I_n(n), collected(I))

    def data(self) -> Tree:
        return self.fields("order", "central_charge") | {"charges": formulas(self.result.I)}
