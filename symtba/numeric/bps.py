"""The BPS states at strong coupling: their central charges, their exact pseudoenergies, and the test of their TBA."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import sympy as sp
from flint import acb, arb

from symtba import limits
from symtba.balls.precision import bits_for, isolated, missing_digits, precision
from symtba.equation import Mathieu, numerical_hbar, require_exact
from symtba.errors import ConvergenceError, InputError
from symtba.exact.bps import as_formula, pairing, states
from symtba.exact.operators import operators
from symtba.number import Number, rounded
from symtba.number.agreement import digits_agreed, widened, within_errors
from symtba.numeric.arguments import digits_or_default
from symtba.numeric.periods import curve_of
from symtba.progress import announce_duration
from symtba.reading.values import Whole, whole
from symtba.result import Frozen, Result
from symtba.scope import require_scope
from symtba.solvers.bps.charges import SPARE_BITS, Chamber, Charges, central_charges, chamber, mirror_image
from symtba.solvers.bps.rays import Ray
from symtba.solvers.bps.substitution import Substitution, estimated_seconds
from symtba.solvers.inputs import Constant
from symtba.solvers.sheets import sheet_periods
from symtba.solvers.sheets.curve import Curve

_MOST_RUNS = 4
_FOR_A_SIGN = 20  # more digits, to tell a margin from zero


@dataclass(frozen=True)
class Pseudoenergy:
    """The pseudoenergy of a BPS state, on its own ray and at the size of the given hbar.

    Attributes:
        exact: its value from Baxter's equation.
        sum: the sum of its series in hbar. The error is the distance from the exact value.
        tba: its value from the right side of the TBA, or None if that was not tested.
    """

    exact: Number
    sum: Number
    tba: Number | None = None


@dataclass(frozen=True)
class BPSState:
    """One BPS state at strong coupling.

    Attributes:
        a: its node, from 1 to r.
        k: its turn of the moduli, from 0 to r.
        periods: its central charge, as a combination of the periods P0, P1, ...
        Z: for each even n, the coefficient of hbar^n in the central charge, or None if that is singular. It is empty
            unless the moduli are numbers.
        epsilon: its `Pseudoenergy`, or None if hbar is not given or the state is massless.
        Z_from_tba: the corrections in Z as moments of the TBA. It is empty unless the TBA was tested.
        digits_agreed: the fewest digits to which the TBA gave Z and the pseudoenergy, or None.
    """

    a: int
    k: int
    periods: sp.Expr
    Z: Mapping[int, Number | None] = Frozen()
    epsilon: Pseudoenergy | None = None
    Z_from_tba: Mapping[int, Number] = Frozen()
    digits_agreed: int | None = None


@dataclass(frozen=True, repr=False)
class BPS(Result):
    """The BPS states at strong coupling, which `bps` returns.

    The fields from `digits` on need numbers for the moduli. Outside the chamber these states are not the spectrum.

    Attributes:
        equation: the equation that was given.
        order: the highest power of hbar.
        states: a `BPSState` for each of the N(N-1) states.
        pairing: the antisymmetric pairing of each state with each, in that order.
        digits: the digits that were asked for.
        margin: the least angle by which two paired rays may turn before they cross. It is zero on the wall of marginal
            stability.
        inside: whether the moduli lie inside the strong-coupling chamber.
        crossed: the (a, k) of two states whose rays have crossed, if there are such.
        massless: the (a, k) of the states whose central charge vanishes.
        on_discriminant: whether the curve is singular.
        labels_open: whether it could not be decided on which side of a path a branch point lies.
        passed: whether the test of the TBA passed, or None if there was none.
    """

    equation: Mathieu
    order: int
    states: tuple[BPSState, ...]
    pairing: tuple[tuple[int, ...], ...]
    digits: int | None = None
    margin: Number | None = None
    inside: bool | None = None
    crossed: tuple[tuple[int, int], ...] = ()
    massless: tuple[tuple[int, int], ...] = ()
    on_discriminant: bool = False
    labels_open: bool = False
    passed: bool | None = None


def _unit(curve: Curve, order: int) -> arb:
    """Return the natural size of a term of this order."""
    return sheet_periods.size_of(curve) ** (1 - order)


def _classical(charges: Charges) -> list[acb]:
    return [z for z in charges.Z[0] if z is not None]  # all are finite, even on the discriminant


def _sharp_charges(curve: Curve, order: int, digits: int, paired: Sequence[Sequence[int]]) -> tuple[Charges, Chamber]:
    """Raise the digits of the periods until their combinations, and the margin, have enough.

    A classical central charge needs its digits however small it is, as it sets a ray.
    """
    found, working, sign_tried = operators(curve.N, order), digits, False
    for _ in range(_MOST_RUNS):
        charges = central_charges(curve, found, working)
        with precision(bits_for(working) + SPARE_BITS):
            where = chamber(curve, _classical(charges), charges.branch_points, paired)
            entries = [(z, _unit(curve, n).min(1)) for n, row in charges.Z.items() for z in row if z is not None]
            entries += [(z, arb(0)) for i, z in enumerate(_classical(charges)) if i not in where.massless]
            missing = max(missing_digits(z, digits, floor) for z, floor in [*entries, (acb(where.margin), 1)])
        is_undecided = (where.margin.contains(0) and not where.massless) or where.points_inside is None
        if missing > 0:
            working += int(min(missing, working + _FOR_A_SIGN)) + 2
        elif is_undecided and not sign_tried:
            working, sign_tried = working + _FOR_A_SIGN, True
        else:
            return charges, where
    raise ConvergenceError("a central charge is too small for its phase to be found; move off the discriminant")


def _with_charges(result: BPS, curve: Curve, charges: Charges, where: Chamber, digits: int) -> BPS:
    labels = [(x.a, x.k) for x in result.states]
    floors = {n: _unit(curve, n).min(1) for n in charges.Z}
    with_Z = []
    for i, state in enumerate(result.states):
        Z = {n: row[i] for n, row in charges.Z.items()}
        numbers = {n: None if z is None else rounded(z, digits, floors[n]) for n, z in Z.items()}
        with_Z.append(replace(state, Z=Frozen(numbers)))
    crossed = where.nearest if where.nearest and where.margin < 0 else ()
    return replace(
        result,
        states=tuple(with_Z),
        margin=rounded(acb(where.margin), digits, floor=1),
        inside=where.inside,
        crossed=tuple(labels[i] for i in crossed),
        massless=tuple(labels[i] for i in where.massless),
        on_discriminant=curve.pinched,
        labels_open=charges.sides_open,
    )


def _shown(z: acb, ray: Ray, digits: int) -> Number:
    """Round a pseudoenergy. That of a state which is its own mirror image is real."""
    is_real = mirror_image(ray.curve, ray.state) == ray.state and z.imag.contains(0) and ray.log_mass.imag.contains(0)
    return rounded(acb(z.real) if is_real else z, digits, floor=1)


def _pseudoenergy(ray: Ray, terms: Mapping[int, acb | None], size: arb, digits: int) -> Pseudoenergy:
    """Return the exact value and the sum of the series, where |hbar| has this `size`."""
    exact = ray.epsilon(ray.x_at(size), digits + 1)
    if missing_digits(exact, digits - 1, floor=1) > 0:
        raise ConvergenceError("a pseudoenergy changes too fast along its ray; ask for more digits, or change hbar")
    hbar = size * ray.Z / abs(ray.Z)
    total = sum((z * hbar ** (n - 1) for n, z in terms.items() if z is not None), acb(0))
    number = _shown(exact, ray, digits)
    return Pseudoenergy(number, widened(_shown(total, ray, digits), number))


def _with_pseudoenergies(result: BPS, rays: Mapping[int, Ray], charges: Charges, size: arb, digits: int) -> BPS:
    seconds = sum(2 * ray.seconds(float(ray.x_at(size)), digits) for ray in rays.values())
    limits.require_time(seconds, "Baxter's equation at this hbar", "choose a larger one, or leave hbar out")
    found = list(result.states)
    for i, ray in rays.items():
        terms = {n: row[i] for n, row in charges.Z.items()}
        found[i] = replace(found[i], epsilon=_pseudoenergy(ray, terms, size, digits))
    return replace(result, states=tuple(found))


def _tested(
    state: BPSState, ray: Ray, moments: Mapping[int, acb], epsilon: acb | None, digits: int
) -> tuple[BPSState, bool]:
    """Return the state with the TBA's values beside its own, and whether all agree to the digits and within errors."""
    Z: dict[int, Number] = {}
    pairs: list[tuple[Number, Number, arb]] = []  # by the TBA, by the other route, and the size from which digits count
    for n, z in moments.items():
        by_periods, unit = state.Z[n], _unit(ray.curve, n)
        assert by_periods is not None  # inside the chamber nothing is singular
        is_real = by_periods.imag == 0 and by_periods.imag.error == 0
        Z[n] = rounded(acb(z.real) if is_real else z, digits + 1, unit)
        pairs.append((Z[n], by_periods, unit))
    if state.epsilon and epsilon is not None:
        by_tba = _shown(epsilon, ray, digits + 1)
        pairs.append((by_tba, state.epsilon.exact, arb(1)))
        state = replace(state, epsilon=replace(state.epsilon, tba=by_tba))
    agreed = min(digits_agreed([x, z], digits + 1, unit) for x, z, unit in pairs)
    passed = agreed >= digits and all(within_errors([x, z], digits) for x, z, _ in pairs)
    return replace(state, Z_from_tba=Frozen(Z), digits_agreed=agreed), passed


def _with_tba(result: BPS, rays: Sequence[Ray], charges: Charges, size: arb | None, digits: int) -> BPS:
    """Test the TBA. Each route spends one more digit than asked, so that rounding cannot fail the test."""
    curve, orders = rays[0].curve, [n for n in charges.Z if n]
    places = [] if size is None else [ray.x_at(size) for ray in rays]
    substitution = Substitution(rays, result.pairing, orders, places, digits + 1)
    seconds = estimated_seconds(rays, substitution.rule, digits)
    limits.require_time(seconds, "the test of the TBA", "ask for fewer digits or a lower order")
    with announce_duration(seconds):
        integrals = substitution.integrals({n: _unit(curve, n) for n in orders})
    outcomes = []
    for i, (state, ray) in enumerate(zip(result.states, rays)):
        moments = {n: row[i] for n, row in integrals.Z.items()}
        outcomes.append(_tested(state, ray, moments, integrals.epsilon[i] if places else None, digits))
    tested, verdicts = zip(*outcomes)
    return replace(result, states=tested, passed=all(verdicts))


def why_outside(result: BPS) -> str:
    """Say what puts the moduli outside the chamber."""
    if result.massless:
        names = " and ".join(f"({a}, {k})" for a, k in result.massless)
        subject = f"the state {names} is" if len(result.massless) == 1 else f"the states {names} are"
        return f"on the discriminant, where {subject} massless"
    if result.crossed:
        first, second = (f"({a}, {k})" for a, k in result.crossed)
        return f"beyond the wall of marginal stability, as the rays of the states {first} and {second} have crossed"
    if result.margin is not None and abs(result.margin.value) <= result.margin.error:
        return "on the wall of marginal stability, within the error of the margin"
    return "outside the strong-coupling chamber, as a branch point does not lie within |cosh y| < 1"


@isolated
def bps(equation: Mathieu, order: Whole = 4, *, digits: Whole | None = None, tba: bool = False) -> BPS:
    """Return the BPS states at strong coupling, as combinations of periods, and their pairing.

    Args:
        equation: at b = 1. Numbers for all the u_a and Lambda give the central charges, with proved errors, and the
            margin of the chamber. A number for hbar adds each state's exact pseudoenergy on its own ray, at |hbar|.
        order: the highest power of hbar. Only even ones occur.
        digits: of the numbers; 15 by default.
        tba: whether to test the TBA, by putting the exact Y into its integrals.

    Returns:
        A `BPS`, with the states and their pairing.

    Raises:
        InputError: if r is a symbol, if b is not 1, if there are flavours, if only some moduli are numbers, or if the
            TBA is to be tested outside the chamber.
        ConvergenceError: if a state is too light for its ray to be found.

    >>> bps(Mathieu(1)).pairing
    ((0, -2), (2, 0))
    >>> found = bps(Mathieu(1, u2="1/2", Lambda=1), digits=6)
    >>> found.inside, str(found.states[0].Z[0])
    (True, '2.298374')
    """
    require_scope("bps", equation)
    if equation.r > limits.PERIOD_RANK:
        raise InputError(f"r={equation.r} is over the limit of {limits.PERIOD_RANK} for bps; use derive bps")
    order = whole(order, "order", 0, limits.SOLVER_ORDER)
    N, curve, hbar = equation.N, curve_of(equation), numerical_hbar(equation)
    result = BPS(equation, order, tuple(BPSState(*x, as_formula(N, x)) for x in states(N)), pairing(N))
    if curve is None:
        if digits is not None or tba or hbar is not None:
            raise InputError("tba, digits and hbar need numbers for the u_a and Lambda; give these, or leave those out")
        return result
    if tba and order < 2 and hbar is None:
        raise InputError("the TBA has nothing to be compared with; give hbar, or an order of at least 2")
    places = digits_or_default(equation, digits, limits.SOLVER_DIGITS)
    require_exact(equation, places)
    goal = sheet_periods.first_goal(order, places)
    seconds = 2 * sheet_periods.estimated_seconds(curve, goal, corrections=not curve.pinched)
    limits.require_time(seconds, "the periods", "ask for fewer digits or a lower order")
    shown = places + 1 if tba else places
    charges, where = _sharp_charges(curve, order, shown + (3 if tba or hbar is not None else 0), result.pairing)
    with precision(bits_for(shown) + SPARE_BITS):
        result = replace(_with_charges(result, curve, charges, where, shown), digits=places)
        if tba and not result.inside:
            raise InputError(f"this TBA does not hold here: the moduli lie {why_outside(result)}; choose smaller u_a")
        masses = enumerate(zip(states(N), _classical(charges)))
        rays = {i: Ray(curve, state, Z) for i, (state, Z) in masses if i not in where.massless}
        size = None if hbar is None else abs(Constant(hbar).ball())
        if size is not None:
            result = _with_pseudoenergies(result, rays, charges, size, shown)
        return _with_tba(result, list(rays.values()), charges, size, places) if tba else result
