"""Q_a and Y_a from the ODE."""

from collections.abc import Iterator

from symtba.exact import notation as nt
from symtba.export.blocks import Block, by_node
from symtba.export.views import Tree, View
from symtba.numeric.ode import ODEPoint, ODESolution


class ODEPointView(View[ODEPoint]):
    def blocks(self) -> Iterator[Block]:
        yield by_node(self.result.theta, {nt.Q_at: self.result.Q, nt.Y_at: self.result.Y})

    def data(self) -> Tree:
        return self.fields("theta", "Q", "Y")


class ODEView(View[ODESolution]):
    def blocks(self) -> Iterator[Block]:
        for point in self.result.points:
            yield from ODEPointView(point).blocks()

    def data(self) -> Tree:
        return self.fields("digits") | {"points": [ODEPointView(point).data() for point in self.result.points]}
