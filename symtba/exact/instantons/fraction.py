"""The continued fraction of Baxter's equation, order by order in z, for any ring.

    chi(sigma) = C_+ + C_-,      C_+- = z/(chi(sigma +- 1) - z/(chi(sigma +- 2) - ...))

With flavours the numerators are z M(sigma +- 1/2), z M(sigma +- 3/2), and so on.
Both chi and sigma may themselves be series in z. Their order k - 1 is all that the order k of C_+ + C_- needs.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence

import sympy as sp

from symtba.exact.recursion import Element


class ContinuedFraction:
    def __init__(
        self,
        inverse: Callable[[int], Element],
        correction: Callable[[int, int], Element],
        matter: Callable[[sp.Rational], Sequence[Element]] | None = None,
    ) -> None:
        """Take chi(sigma + m) = 1/inverse(m) + sum_{k>0} correction(m, k) z^k, and with flavours M(sigma + h).

        That is the series in z whose terms, as far as they are known, `matter(h)` gives.
        """
        self.inverse, self.correction, self.matter = inverse, correction, matter
        self.tails: dict[int, list[Element]] = defaultdict(list)  # 1/(chi(sigma + m) - z/...)
        self.changes: dict[int, list[Element]] = defaultdict(list)  # of that denominator, from the order 1 on

    def order(self, k: int) -> Element:
        """Return the coefficient of z^k in C_+ + C_-. Ask for k = 1, 2, ... in turn."""
        for depth in range(k, 0, -1):
            self._extend(depth, depth + 1)
            self._extend(-depth, -depth - 1)
        return self._with_numerator(1, k - 1) + self._with_numerator(-1, k - 1)

    def _with_numerator(self, m: int, k: int) -> Element:
        """Return the order k of a tail times its numerator, which lies half a step nearer to sigma."""
        if self.matter is None:
            return self.tails[m][k]
        numerator = self.matter(m - sp.sign(m) / 2)
        first, *rest = (x * t for x, t in zip(numerator, reversed(self.tails[m][: k + 1])))
        return sum(rest, first)

    def _extend(self, m: int, deeper: int) -> None:
        tail, change = self.tails[m], self.changes[m]
        if not tail:
            tail.append(self.inverse(m))
            return
        change.append(self._with_numerator(deeper, len(tail) - 1) - self.correction(m, len(tail)))
        first, *rest = (x * t for x, t in zip(change, reversed(tail)))
        tail.append(tail[0] * sum(rest, first))
