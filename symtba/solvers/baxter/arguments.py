"""What Baxter's equation needs to know of the moduli and of theta.

`Inputs` and `Theta` have all of it. So have the moduli on the ray of a BPS state, which are balls and no formulas.
"""

from collections.abc import Sequence
from typing import Protocol

import sympy as sp
from flint import acb

from symtba.solvers.inputs import Constant


class Moduli(Protocol):
    N: int
    symmetric: bool
    real_moduli: bool

    @property
    def masses(self) -> Sequence[Constant]: ...

    @property
    def alternating(self) -> bool: ...

    @property
    def rough_roots(self) -> list[complex]: ...

    @property
    def sharp_roots(self) -> list[complex]: ...

    @property
    def root_size(self) -> float: ...

    def c(self) -> list[acb]: ...

    def real_Q(self, a: int) -> bool: ...


class Point(Protocol):
    @property
    def exact(self) -> sp.Expr: ...

    @property
    def rough(self) -> complex: ...

    def ball(self) -> acb: ...

    def real_exponential(self, k: int) -> bool: ...


class BallPoint:
    """A theta that is a ball without a radius."""

    def __init__(self, theta: acb) -> None:
        self.theta, self.rough = theta, complex(theta)

    @property
    def exact(self) -> sp.Expr:
        """Return it for a message."""
        return sp.N(self.rough, 4)

    def ball(self) -> acb:
        return self.theta

    def real_exponential(self, k: int) -> bool:
        return False
