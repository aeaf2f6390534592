"""A logarithm for each multiplier, with sum zero and near to some targets. Every such choice gives the same Q_a."""

from collections.abc import Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np
from flint import acb


class Branch(NamedTuple):
    multiplier: int  # its index
    shift: int  # the integer added to its logarithm


def cheapest(costs: np.ndarray) -> np.ndarray:
    """Return the column for each row."""
    if len(costs) <= 3:
        return np.array(min(permutations(range(len(costs))), key=lambda order: costs[:, order].trace()))
    from scipy.optimize import linear_sum_assignment  # only here, as each worker of a scan would wait for it

    return linear_sum_assignment(costs)[1]


def first_choice(logarithms: Sequence[acb], targets: Sequence[complex] | np.ndarray) -> list[Branch]:
    """Choose in doubles. The `logarithms` are the exponents up to integers, in any order."""
    rough = np.array([complex(x) for x in logarithms])
    gaps = np.array(targets)[:, None] - rough  # by target and logarithm
    nearest_shifts = np.round(gaps.real).astype(int)
    misfits = gaps - nearest_shifts
    chosen = np.arange(len(rough)), cheapest(abs(misfits) ** 2)
    shifts, left_over = nearest_shifts[chosen], misfits.real[chosen]
    excess = round(rough.real.sum() + shifts.sum())
    cheapest_first = np.argsort(np.sign(excess) * left_over)
    shifts[cheapest_first[: abs(excess)]] -= np.sign(excess)  # the sum must be zero
    return [*map(Branch, chosen[1].tolist(), shifts.tolist())]
