"""Values that come together: the points in theta, with their scans, and roots or exponents with sum zero."""

from typing import Any

import sympy as sp

from symtba import limits
from symtba.balls.decisions import is_zero, real_sign
from symtba.balls.enclosures import enclose, is_real, rough
from symtba.errors import InputError, quote
from symtba.reading.values import Scalars, Value, expanded, listed, read_many, read_number, trusted_digits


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
