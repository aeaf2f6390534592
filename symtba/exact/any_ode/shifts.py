"""The unknown of a difference equation, and its shifts y + k step hbar with whole k."""

from functools import reduce

import sympy as sp
from sympy.core.function import AppliedUndef

from symtba import limits
from symtba.errors import InputError, quote
from symtba.exact.any_ode.small_parameter import SmallParameter

_ONE_ARGUMENT = "give the unknown one argument throughout, or shift it by multiples of hbar"


def _calls(left: sp.Expr, name: sp.FunctionClass) -> list[AppliedUndef]:
    return sorted(left.atoms(name), key=sp.default_sort_key)


def shifted_unknown(left: sp.Expr, func: object) -> AppliedUndef | None:
    """Return psi(y) for the function that stands in every term, if it does so with several arguments."""

    def is_homogeneous(name: sp.FunctionClass) -> bool:
        return bool(left.replace(name, lambda *_: sp.S.Zero).doit() == 0)

    names = {f.func for f in left.atoms(AppliedUndef) if len(left.atoms(f.func)) > 1}
    if func is not None:
        names = {name for name in names if name in (func, type(func))}
    elif len(names) > 1 or left.has(sp.Derivative):
        names = set(filter(is_homogeneous, names))
    if len(names) != 1:
        return None
    (name,) = names
    first, *others = _calls(left, name)
    if any(x.expr.func == name for x in left.atoms(sp.Derivative)):
        raise InputError(f"the equation mixes shifts and derivatives of {name}; write it in one of the two alone")
    gaps = sp.Tuple(*(sp.expand(f.args[0] - first.args[0]) for f in others))
    variables = [y for y in first.free_symbols - gaps.free_symbols if first.args[0].diff(y) == 1]
    if isinstance(func, AppliedUndef):
        variables = [y for y in variables if func.has(y)]
    if len(variables) != 1 or any(len(f.args) != 1 for f in (first, *others)):
        raise InputError(f"the equation holds {quote(others[0])} beside {quote(first)}; {_ONE_ARGUMENT}")
    return name(variables[0])


def require_small_shifts(left: sp.Expr, unknown: AppliedUndef) -> None:
    (y,) = unknown.args
    for f in _calls(left, unknown.func):
        if (shift := f.args[0] - y).is_number and shift != 0:
            raise InputError(f"the shift in {quote(f)} is not small; rescale {y}, so that it is hbar")


def whole_shifts(left: sp.Expr, unknown: AppliedUndef, small: SmallParameter) -> tuple[sp.Expr, dict[sp.Expr, int]]:
    """Return the step, and the k of each shifted unknown."""
    (y,), multiples = unknown.args, {}
    for f in _calls(left, unknown.func):
        multiples[f] = sp.expand(sp.cancel((f.args[0] - y) / small.hbar))
        if multiples[f].free_symbols:
            raise InputError(
                f"the shift in {quote(f)} is no number times {small.hbar}; name it as the small parameter, by hbar="
            )
    unit = next(x for x in multiples.values() if x != 0)
    unit = -unit if unit.could_extract_minus_sign() else unit
    ratios = {f: sp.expand(sp.radsimp(x / unit)) for f, x in multiples.items()}
    if not all(x.is_Rational for x in ratios.values()):
        raise InputError("the shifts are no rational multiples of one step, as hbar and I*hbar are not; use one kind")
    least = reduce(sp.gcd, ratios.values())
    shifts = {f: int(x / least) for f, x in ratios.items()}
    if max(shifts.values()) - min(shifts.values()) > limits.RANK + 1:
        raise InputError(f"the shifts span over {limits.RANK + 1} of their common step; take simpler ones")
    return unit * least, shifts
