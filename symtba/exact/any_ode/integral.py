"""The tool integrate. It tries one substitution after another, and then the parts of the integrand one by one."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

import sympy as sp

from symtba import limits
from symtba.balls.precision import isolated
from symtba.errors import InputError, quote
from symtba.exact.any_ode.arguments import (
    NOT_FINITE,
    functions_of,
    read_formula,
    read_variable,
    require_differentiable,
    require_one_symbol_a_name,
)
from symtba.exact.any_ode.beta import PlainEndError
from symtba.exact.any_ode.euler import fewest_gammas, is_pole, with_sines
from symtba.exact.any_ode.finite_part import (
    Divergence,
    FinitePart,
    by_substitution,
    is_same_point,
    signs_on,
    surviving,
    total,
)
from symtba.exact.any_ode.powers import OutsideError, roots_out_of_denominators
from symtba.exact.any_ode.signs import Signs
from symtba.exact.any_ode.special_cases import removable_singularities
from symtba.exact.any_ode.substitutions import (
    ByAngle,
    ByExponential,
    Substitution,
    WholeLine,
    bases,
    by_angles,
    plain_substitution,
)
from symtba.progress import progress_bar


class _Job(NamedTuple):
    """The integral of f over y from start to stop."""

    f: sp.Expr
    y: sp.Symbol
    start: sp.Expr
    stop: sp.Expr
    signs: Signs

    @property
    def is_exponential(self) -> bool:
        return plain_substitution(self.f, self.y).is_exponential


def _first_that_works(ways: Iterator[Callable[[], FinitePart]]) -> FinitePart:
    """Try each way in turn. If all fail, the first says why."""
    failures = []
    for way in ways:
        try:
            return way()
        except OutsideError as failure:
            failures.append(failure)
    raise failures[0]


def _without_abs(f: sp.Expr, y: sp.Symbol) -> sp.Expr:
    """Write Abs(g) as sqrt(g^2), in a y without assumptions. With a real one sympy would write it back."""
    plain = sp.Symbol(y.name)

    def root_of_square(g: sp.Expr) -> sp.Expr:
        is_rational = all(power.exp.is_Integer or power.base.is_positive for power in g.atoms(sp.Pow))
        if g.has(sp.I) or not is_rational or not all(symbol.is_real for symbol in g.free_symbols - {y, plain}):
            raise OutsideError(f"{quote(g)}, inside Abs, may be complex; make its symbols real, and take out its roots")
        return sp.sqrt(g.xreplace({y: plain}) ** 2)

    f = f.replace(lambda x: x.func is sp.Abs and x.has(y, plain), lambda x: root_of_square(x.args[0]))
    return f.xreplace({y: plain})


def _moved(job: _Job, origin: sp.Expr, side: int, **assumptions: bool) -> _Job:
    """Return the same integral over v, where y = origin + side v. This v has the name of y."""
    v = sp.Symbol(job.y.name, **assumptions)
    f = sp.expand_power_base(side * job.f.xreplace({job.y: origin + side * v}))
    if origin != 0:
        f = f.replace(lambda x: x.is_Function and x.has(v), lambda x: x.func(*map(sp.expand_mul, x.args)))
        f = f.xreplace({base: sp.expand_mul(sp.expand_multinomial(base)) for base in bases(f, v)})
    start, stop = (sp.expand_mul(side * (end - origin)) for end in (job.start, job.stop))
    return _Job(_without_abs(f, v), sp.Symbol(v.name), start, stop, job.signs)


def _in(job: _Job, substitution: Substitution) -> FinitePart:
    return by_substitution(job.f, substitution, job.start, job.stop, job.signs)


def _from(job: _Job, origin: sp.Expr, side: int, integral: Callable[[_Job], FinitePart]) -> FinitePart:
    """Integrate over the distance from a point, on one side of which the whole path lies."""
    try:
        value, divergences = integral(_moved(job, origin, side, positive=True))
    except PlainEndError as error:
        raise PlainEndError(origin + side * error.point) from None
    return FinitePart(value, [x._replace(point=origin + side * x.point, side=side * x.side) for x in divergences])


def _by_sides(job: _Job, origin: sp.Expr, integral: Callable[[_Job], FinitePart]) -> FinitePart:
    """Integrate over each side of a point that the path visits."""
    ends = job.start, job.stop
    signs = [job.signs.of(sp.expand(end - origin), "an end of the path") for end in ends]
    parts = []
    for side in sorted(set(signs) - {0}, reverse=True):
        start, stop = (end if sign == side else origin for end, sign in zip(ends, signs))
        parts.append(_from(job._replace(start=start, stop=stop), origin, side, integral))
    return total(parts)


def _in_powers(job: _Job) -> FinitePart:
    return _in(job, Substitution(job.y))


def _in_angles(job: _Job) -> FinitePart:
    """Integrate in the sine or the cosine of an angle, which is positive, and if circular at most pi/2."""
    substitutions = [x for x in by_angles(job.f, job.y) if x.angle.subs(job.y, 0) == 0 and x.rate.is_positive]
    if not substitutions:
        return _in(job, ByExponential(job.y))
    return _first_that_works(lambda substitution=substitution: _in(job, substitution) for substitution in substitutions)


def _require_real_ends(job: _Job) -> None:
    for end in (job.start, job.stop):
        if end.is_extended_real is False or end.has(sp.I) or not all(x.is_real for x in end.free_symbols):
            raise OutsideError(f"the end {quote(end)} may be complex; make its symbols real or positive")


def _on_the_line(job: _Job, substitution: type[Substitution]) -> FinitePart:
    if substitution is ByExponential:
        _require_real_ends(job)
    real = _moved(job, sp.S.Zero, 1, real=True)
    return _in(real, substitution(real.y))


def _quadrant(angle: sp.Expr, signs: Signs) -> sp.Expr:
    """Return the number of right angles in an angle, or some number of the same quadrant."""
    for inverse in angle.atoms(sp.asin, sp.acos, sp.atan):
        if inverse.free_symbols and signs.known(inverse.args[0]) > 0 and (angle / inverse) in (1, -1):
            return angle / inverse / 2
    if not angle.is_number or angle.is_infinite:
        raise OutsideError(f"cannot tell in which quadrant the angle {quote(angle)} lies; end at a number")
    return 2 * angle / sp.pi


def _by_quadrants(job: _Job, substitution: ByAngle) -> FinitePart:
    """Cut the path where the sine or the cosine vanishes, and take each piece from the nearest zero of the sine."""
    _require_real_ends(job)
    rate, phase = substitution.rate, substitution.angle.subs(job.y, 0)
    turning = job.signs.of(rate, "the frequency")
    first, last = (_quadrant(sp.expand(rate * end + phase), job.signs) for end in (job.start, job.stop))
    low, high = sorted([first, last])
    if high - low > limits.QUADRANTS:
        raise InputError(f"the path spans over {limits.QUADRANTS} quadrants; integrate over one period, and multiply")
    borders = sorted(map(sp.S, range(sp.floor(low) + 1, sp.ceiling(high))), reverse=bool(first > last))
    points = job.start, *((k * sp.pi / 2 - phase) / rate for k in borders), job.stop
    parts = []
    for (start, stop), (a, b) in zip(pairwise(points), pairwise([first, *borders, last])):
        quadrant = sp.floor((a + b) / 2)
        origin = (sp.ceiling(quadrant / 2) * sp.pi - phase) / rate
        parts.append(_from(job._replace(start=start, stop=stop), origin, turning * (-1) ** (quadrant % 2), _in_angles))
    return total(parts)


def _from_the_start(job: _Job) -> FinitePart:
    if not (job.start.is_real and job.stop.is_real):
        raise OutsideError("the path is not finite")
    return _by_sides(job, job.start, _in_powers)


def _groups(job: _Job) -> list[sp.Expr]:
    """Split the integrand into the terms with the same roots and the same variable, or else into single terms."""
    terms = sp.Add.make_args(job.f)
    if len(terms) == 1:
        sums = [x for x in sp.Mul.make_args(job.f) if x.is_Add and x.has(job.y)]
        terms = [job.f / sums[0] * term for term in sums[0].args] if sums else []

    def kind(term: sp.Expr) -> tuple:
        roots = frozenset(x.base for x in term.atoms(sp.Pow) if x.base.has(job.y) and not x.exp.is_Integer)
        return job._replace(f=term).is_exponential, roots

    groups = [sp.Add(*group) for group in sp.sift(terms, kind).values()]
    return groups if len(groups) > 1 else list(terms)


def _ways(job: _Job) -> Iterator[Callable[[], FinitePart]]:
    substitution = next(by_angles(job.f, job.y), None)
    if not job.is_exponential:
        yield lambda: _by_sides(job, sp.S.Zero, _in_powers)
        yield lambda: _on_the_line(job, WholeLine)
        yield lambda: _from_the_start(job)
    elif substitution is not None and substitution.kind is sp.sin and bases(job.f, job.y) | job.f.atoms(sp.Abs):
        yield lambda: _by_quadrants(job, substitution)
    else:
        yield lambda: _on_the_line(job, ByExponential)
        if substitution is not None and substitution.kind is sp.sinh and substitution.angle.subs(job.y, 0) == 0:
            yield lambda: _by_sides(job, sp.S.Zero, _in_angles)
    if groups := _groups(job):
        yield lambda: total(_finite_part(job._replace(f=group)) for group in groups)


def _finite_part(job: _Job) -> FinitePart:
    return _first_that_works(_ways(job))


def _place(job: _Job, point: sp.Expr) -> str:
    return {sp.oo: "at infinity", -sp.oo: "at minus infinity"}.get(point, f"at {job.y} = {point}")


def _poles_at_the_ends(job: _Job, divergences: list[Divergence]) -> list[str]:
    """Return where the integral diverges as a whole power, and refuse the other divergences."""
    places = []
    for point, _, power, _ in surviving(divergences):
        place = _place(job, point)
        if not (is_same_point(point, job.start) or is_same_point(point, job.stop)):
            raise InputError(f"{quote(job.f)} has a pole on the path, {place}; end before it")
        # Beside exponentials, the term |y| is the logarithm of e^|y|.
        if power == 0 or (power == -1 and point.is_infinite and job.is_exponential):
            raise InputError(
                f"the integral of {quote(job.f)} diverges logarithmically {place}, and has no value; subtract that term"
            )
        places.append(place)
    return list(dict.fromkeys(places))


def _special_cases(job: _Job, formula: sp.Expr) -> Iterator[tuple[sp.Expr, sp.Eq]]:
    """Yield the integral with its condition, for each value of a symbol at which only its formula is singular."""
    powers = [x.exp.as_coeff_Add()[0] for x in job.f.atoms(sp.Pow) if x.base.has(job.y)]
    reach = 1 + sum(int(abs(power)) + 1 for power in powers)  # terms cannot cancel more poles of Gamma than this
    for symbol, value in removable_singularities(formula, min(reach, limits.SPECIAL_CASES)):
        f, start, stop = (x.subs(symbol, value) for x in (job.f, job.start, job.stop))
        if start == stop or f.has(*NOT_FINITE):
            continue
        with suppress(InputError):
            special, poles = _integral(f, job.y, start, stop)
            if not poles:
                yield special, sp.Eq(symbol, value)


def _integral(f: sp.Expr, y: sp.Symbol, start: sp.Expr, stop: sp.Expr) -> tuple[sp.Expr, list[str]]:
    """Return the finite part, and the places of the poles at the ends."""
    job = _Job(roots_out_of_denominators(f, y), y, start, stop, signs_on([start, stop]))
    found, divergences = _finite_part(job)
    poles = _poles_at_the_ends(job, divergences)
    generic = fewest_gammas(found)
    value = with_sines(generic)
    if value.has(*NOT_FINITE) or any(is_pole(x.args[0]) for x in value.atoms(sp.gamma)):
        raise InputError(
            f"the integral of {quote(f)} diverges logarithmically for all but a few whole values of its symbols; put "
            "numbers for them"
        )
    return sp.Piecewise(*_special_cases(job, generic), (value, True)), poles


@isolated
def integrate(expression: sp.Expr, limits: tuple[sp.Symbol, sp.Expr, sp.Expr]) -> sp.Expr:
    """Return a definite integral in Gamma functions, or its finite part where it diverges.

    Args:
        expression: a sum of Beta integrals and of total derivatives, in any spelling. Under its roots may stand one
            sum A + B w^p, where w is y or exp(y); or the sine and the cosine of one angle, circular or hyperbolic; or
            one quadratic in w, between its zeros. It may have further denominators, and Abs. Each power is the
            principal one, which gives a phase where its base is negative. A float is read as an exact fraction.
        limits: (y, a, b), for the real path from a to b. For a Beta integral each end is infinite, or a zero of what
            stands under a root or in a denominator.

    Returns:
        The integral, with one term for each independent product of Gamma functions. Where it diverges, this is
        Hadamard's finite part in y. If the formula is singular at a value of a symbol at which the integral is not,
        the result is a Piecewise with that case.

    Warns:
        RuntimeWarning: if the integrand has a pole at an end. The finite part is then not half of a period.

    Raises:
        InputError: if it is no such integral, if it depends on a sign that the symbols' assumptions leave open, if a
            pole lies on the path, or if it diverges logarithmically.

    >>> y, s = sp.symbols("y s")
    >>> integrate(sp.cosh(y) ** -s, (y, -sp.oo, sp.oo))
    sqrt(pi)*gamma(s/2)/gamma((s + 1)/2)
    >>> E = sp.Symbol("E", positive=True)
    >>> integrate(sp.sqrt(E - y**2), (y, -sp.sqrt(E), sp.sqrt(E)))
    pi*E/2
    """
    if not isinstance(limits, tuple | list | sp.Tuple) or len(limits) != 3:
        raise InputError(f"{quote(limits)} are no limits of a definite integral; give them as (y, a, b)")
    f, y = read_formula(expression, "the integrand"), read_variable(limits[0])
    a, b = (read_formula(end, "the end", infinite=True) for end in limits[1:])
    require_one_symbol_a_name(f, y, a, b)
    require_differentiable(f, y)
    if sp.Tuple(a, b).has(y):
        raise InputError(f"an end of the path holds the variable {y}; give it another name")
    if a == b:
        return sp.S.Zero
    if y.is_Dummy:  # another symbol may have its name
        f, y = f.xreplace({y: sp.Symbol(str(y))}), sp.Symbol(str(y))
    for unknown in functions_of(f, y):
        step = "if it is the root of a curve, pass explicit=True to riccati, or use voros"
        raise InputError(f"{quote(unknown)} does not fit, as it is undefined; put a formula for it, or {step}")
    try:
        with progress_bar():
            value, poles = _integral(f, y, a, b)
    except OutsideError as error:
        raise OutsideError(f"{error}, or use voros for a period as a number") from None
    if poles:
        message = f"the integral of {quote(f)} diverges {' and '.join(poles)}; this is Hadamard's finite part in {y}"
        warnings.warn(message, RuntimeWarning, stacklevel=3)
    return value
