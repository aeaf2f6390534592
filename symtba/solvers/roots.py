"""The roots of chi in their order, with the exact ties and whole gaps that the labels depend on."""

from collections.abc import Callable

import sympy as sp
from flint import acb, arb

from symtba.balls.decisions import proved_zero
from symtba.balls.roots import distinct_roots
from symtba.balls.signs import SignTest, nearest, with_symmetries
from symtba.solvers.inputs import Inputs, as_ball


class Roots:
    """The roots of chi at the working precision, by falling real part and then falling imaginary part."""

    def __init__(self, inputs: Inputs, signs: SignTest) -> None:
        self._exact = inputs.exact_roots or ()
        if self._exact:
            self.balls = [*map(as_ball, self._exact)]
            return
        balls, counts = zip(*distinct_roots(inputs.exact_c))
        self._distinct = with_symmetries(
            balls, real=all(c_a.real for c_a in inputs.moduli), alternating=inputs.alternating
        )
        self._places = [i for i in self._distinct.falling(signs) for _ in range(counts[i])]
        self.balls = [self._distinct.balls[i] for i in self._places]

    def runs(self) -> list[list[int]]:
        """Return the indices, in a group for each distinct root."""
        runs = [[0]]
        for i in range(1, len(self.balls)):
            if not self.gap(i - 1, i).is_zero():
                runs.append([])
            runs[-1].append(i)
        return runs

    def gap(self, i: int, k: int) -> acb:
        """Return lambda_i - lambda_k. A real part that is proved whole is exact, as is a zero imaginary part."""
        if not self._exact:
            return self._distinct.gap(self._places[i], self._places[k])
        z = self.balls[i] - self.balls[k]
        whole = nearest(z.real)

        def is_proved_zero(x: arb, part: Callable[[sp.Expr], sp.Expr]) -> bool:
            if x.is_zero() or not x.contains(0):
                return bool(x.is_zero())
            return proved_zero(self._exact[i] - self._exact[k] - int(whole.unique_fmpz()), part)

        real = whole if is_proved_zero(z.real - whole, sp.re) else z.real
        imaginary = 0 if is_proved_zero(z.imag, sp.im) else z.imag
        return acb(real, imaginary)
