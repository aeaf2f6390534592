"""Values that come together: the points in theta, with their scans, and roots or exponents with sum zero."""

from collections.abc import Iterable
from typing import Any, TypeAlias, cast

import sympy as sp

from symtba import limits
from symtba.balls.decisions import is_zero, real_sign
from symtba.balls.enclosures import enclose, is_real, rough
from symtba.errors import InputError, quote
from symtba.reading.values import (
    Scalars,
    Value,
    Whole,
    expanded,
    listed,
    read_many,
    read_node,
    read_number,
    trusted_digits,
)

Nodes: TypeAlias = Whole | Iterable[Whole]  # one, a list, text such as "1,2", or "all"


def read_thetas(thetas: Any, implied: sp.Expr | None, digits: int) -> list[sp.Expr]:
    """Return the points asked for, after the one that Lambda implies.

    A string is one point, whose comma may be decimal, or a scan START:STOP:STEP.
    """
    points = [] if implied is None else [implied]
    for item in listed([thetas] if isinstance(thetas, str) else thetas, "theta", limits.SCAN_LENGTH):
        if is_range(item):
            points += read_range(item, "theta")
        else:
            points.append(read_number(item, "theta", digits))
        if len(points) > limits.SCAN_LENGTH:
            raise InputError(f"theta is over the limit of {limits.SCAN_LENGTH} values; give fewer")
    return points


def read_nodes(nodes: Nodes, r: int | sp.Symbol) -> list[int]:
    """Return the nodes of "all", of a list, of "1,2", or of one number."""
    if is_all(nodes):
        if not isinstance(r, int):
            raise InputError("node=all needs a number for r; give one, or list the nodes, as in 1,2,3")
        return list(range(1, r + 1))
    if not is_several(nodes):
        return [read_node(cast(Whole, nodes), r)]
    if isinstance(nodes, str):
        nodes = [part for part in nodes.strip("[](){} ").split(",") if part.strip()]
    found = [read_node(node, r) for node in listed(nodes, "node", limits.RANK)]
    if not found:
        raise InputError("node has no value; give one, several as in 1,2, or all")
    return list(dict.fromkeys(found))


def is_all(nodes: object) -> bool:
    return isinstance(nodes, str) and nodes.strip().lower() == "all"


def is_several(nodes: object) -> bool:
    """Tell whether the nodes came as a list, however short."""
    if isinstance(nodes, str):
        return "," in nodes or is_all(nodes)
    return isinstance(nodes, Iterable) and getattr(nodes, "ndim", 1) > 0


def is_range(value: object) -> bool:
    return isinstance(value, str) and ":" in value.replace("\\:", "")


def read_range(text: str, name: str) -> list[sp.Expr]:
    """Go from START in exact steps, as far as they do not pass STOP."""
    if len(parts := text.split(":")) != 3:
        raise InputError(f"{name}={quote(text)} is no scan; write START:STOP:STEP, as in -2:2:0.1")
    start, stop, step = (read_number(part, name, 1) for part in parts)
    if is_zero(step) or not is_real(steps := (stop - start) / step) or real_sign(steps) < 0:
        raise InputError(f"the scan {quote(text)} never reaches its end; write START:STOP:STEP, as in -2:2:0.1")
    if real_sign(steps - limits.SCAN_LENGTH) >= 0:
        raise InputError(f"the scan {quote(text)} is over the limit of {limits.SCAN_LENGTH} values; take a larger step")
    nearest = round(rough(steps).real)
    last = nearest if real_sign(steps - nearest) >= 0 else nearest - 1
    return [start + j * step for j in range(last + 1)]


def centred(values: list[Value], name: str) -> list[sp.Expr]:
    """Return roots or exponents, once they are seen to sum to zero."""
    exact, trusted = [value.exact for value in values], trusted_digits(values)
    total, numeric = sp.Add(*exact), not any(x.free_symbols for x in exact)
    if trusted and numeric and abs(enclose(total)) * 10**trusted <= sum(abs(enclose(x)) for x in exact):
        return [x - total / len(exact) for x in exact]  # rounding alone spoilt the sum
    if not is_zero(expanded(total)):
        raise InputError(f"the {name} sum to {quote(total)}, not to zero; shift them, or look for a decimal comma")
    return exact


def read_exponents(exponents: Scalars, N: int) -> tuple[sp.Expr, ...]:
    values = read_many(exponents, "exponents")
    if N == 2 and len(values) == 1:
        values.append(values[0]._replace(exact=-values[0].exact))
    if len(values) != N:
        raise InputError(f"r={N - 1} has {N} exponents, not {len(values)}; separate them by commas, with sum zero")
    if any(value.exact.free_symbols for value in values):
        raise InputError("the exponents must be numbers; leave them out to get formulas")
    if trusted_digits(values):
        raise InputError('an exponent came as a rounded float, but the series is exact; pass it as in "1/3"')
    return tuple(centred(values, "exponents"))
