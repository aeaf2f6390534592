"""Many runs of Baxter's equation, each near the one before it. Such runs lose about equally many bits."""

from collections.abc import Callable, Sequence

from flint import acb

from symtba.balls.precision import bits_for, missing_digits
from symtba.solvers.baxter.arguments import Moduli, Point
from symtba.solvers.baxter.cost import first_bits, seconds_at
from symtba.solvers.baxter.monodromy import Monodromy, converged


class Neighbours:
    """Each run gets the bits that the last one lost, and some `spare` ones.

    Digits are significant ones, or if they are `absolute`, decimals.
    """

    def __init__(self, spare: int, *, absolute: bool = False) -> None:
        self.spare, self.absolute, self._lost = spare, absolute, 0

    def _bits(self, inputs: Moduli, theta: Point, digits: int) -> int:
        return bits_for(digits) + self._lost if self._lost else first_bits(inputs, theta, digits)

    def seconds(self, inputs: Moduli, theta: Point, digits: int) -> float:
        """Estimate the time of the next run."""
        return seconds_at(inputs, theta, self._bits(inputs, theta, digits))

    def run(
        self, inputs: Moduli, theta: Point, digits: int, read: Callable[[Monodromy], Sequence[acb]]
    ) -> Sequence[acb]:
        """Return what `read` takes from a run, each value to `digits` digits."""

        def shortfall(values: Sequence[acb]) -> float:
            if self.absolute:
                return max((missing_digits(z - z.mid(), digits, 1) for z in values), default=0)
            return max(missing_digits(z, digits) for z in values)

        values, bits = converged(inputs, theta, self._bits(inputs, theta, digits), read, shortfall, guarded=False)
        if values:
            self._lost = max(0, bits - bits_for(digits - shortfall(values))) + self.spare
        return values
