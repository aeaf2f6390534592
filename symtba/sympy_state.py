"""What sympy keeps in private attributes. It is read here alone, through the state that sympy gives for pickling."""

import copyreg
from typing import Any

import sympy as sp


def precision_of(x: sp.Float) -> int:
    """Return the bits to which a float was rounded."""
    _, keywords = x.__getnewargs_ex__()
    return int(keywords["precision"])


def stated_assumptions(x: sp.Expr) -> dict[str, object]:
    """Return the assumptions with which a symbol or an undefined function was made, without those that follow."""
    if x.is_Symbol:
        return dict(x.__getnewargs_ex__()[1])
    reduced: Any = copyreg.dispatch_table[type(x.func)](x.func)
    _, (_, keywords) = reduced
    return dict(keywords)
