"""The continued fraction of Baxter's equation, order by order in z, for any ring.

    chi(sigma) = C_+ + C_-,      C_+- = z/(chi(sigma +- 1) - z/(chi(sigma +- 2) - ...))

Both chi and sigma may themselves be series in z. Their order k - 1 is all that the order k of C_+ + C_- needs.
"""

from collections import defaultdict
from collections.abc import Callable

from symtba.exact.recursion import Element


class ContinuedFraction:
    def __init__(self, inverse: Callable[[int], Element], correction: Callable[[int, int], Element]) -> None:
        """The two functions give chi(sigma + m) = 1/inverse(m) + sum_{k>0} correction(m, k) z^k."""
        self.inverse, self.correction = inverse, correction
        self.tails: dict[int, list[Element]] = defaultdict(list)  # 1/(chi(sigma + m) - z/...)
        self.changes: dict[int, list[Element]] = defaultdict(list)  # of that denominator, from the order 1 on

    def order(self, k: int) -> Element:
        """Return the coefficient of z^k in C_+ + C_-. Ask for k = 1, 2, ... in turn."""
        for depth in range(k, 0, -1):
            self._extend(depth, depth + 1)
            self._extend(-depth, -depth - 1)
        return self.tails[1][-1] + self.tails[-1][-1]

    def _extend(self, m: int, deeper: int) -> None:
        tail, change = self.tails[m], self.changes[m]
        if not tail:
            tail.append(self.inverse(m))
            return
        change.append(self.tails[deeper][len(tail) - 1] - self.correction(m, len(tail)))
        first, *rest = (x * t for x, t in zip(change, reversed(tail)))
        tail.append(tail[0] * sum(rest, first))
