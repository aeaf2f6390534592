"""What a search for levels returns."""

from typing import NamedTuple

from flint import acb


class Found(NamedTuple):
    """The `balls` hold at least the levels that are wanted, in no order."""

    balls: list[acb]
    proved: bool
    skipped: int = 0  # the number of levels below them
