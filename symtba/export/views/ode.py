"""Q_a and Y_a from the ODE."""

from collections.abc import Iterator
from typing import ClassVar

from symtba.exact import notation as nt
from symtba.export.blocks import Block
from symtba.export.views import Tree, View
from symtba.export.views.points import PointView
from symtba.numeric.ode import ODEPoint, ODESolution


class ODEPointView(PointView[ODEPoint]):
    columns: ClassVar = {"a": {"Q": nt.Q_at, "Y": nt.Y_at}}
    says_if_proved = True


class ODEView(View[ODESolution]):
    def blocks(self) -> Iterator[Block]:
        return ODEPointView.tables(self.result.points)

    def data(self) -> Tree:
        return self.fields("digits") | {"points": [ODEPointView(point).data() for point in self.result.points]}
