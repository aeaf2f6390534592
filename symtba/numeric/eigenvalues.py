"""The levels of the user's own equation: the values of one symbol at which a solution decays towards both ends."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp
from flint import acb, arb

from symtba import limits
from symtba.balls.decisions import proved_zero
from symtba.balls.polynomials import partners
from symtba.balls.precision import bits_for, isolated, precision
from symtba.balls.zeros import TINY
from symtba.errors import InputError
from symtba.number import Number, rounded
from symtba.numeric.own import Equation, own_equation, read_end
from symtba.progress import progress_bar
from symtba.reading.values import Scalar, Whole, listed, read_number, whole
from symtba.result import Frozen, Result
from symtba.solvers.inputs import Constant
from symtba.solvers.levels.discs import InDiscs
from symtba.solvers.levels.nodes import ByNodes
from symtba.solvers.levels.order import Order
from symtba.solvers.operator import Operator
from symtba.solvers.taylor.ends import End

_SYMMETRY_BITS = 4096  # beyond those of the levels, so that what a test misses is below their errors


@dataclass(frozen=True, repr=False)
class Eigenvalues(Result):
    """The levels of the user's own equation, which `eigenvalues` returns.

    Attributes:
        E: the symbol whose values they are.
        digits: the digits that were asked for.
        subs: the values that were put in for the others.
        ends: the two ends. A ray is its direction times oo.
        levels: the levels in their order.
        first: the number n of levels[0]; None if it was asked for by `near`.
        by_nodes: whether level n has n nodes. Otherwise they go by rising modulus, then real and imaginary part.
        near: the value to which the one level is nearest, or None.
        labels_open: whether two levels are so near a tie that their order could not be decided.
        proved: False, as the errors and the count are estimates: two runs from different starts agree within them.
    """

    E: sp.Symbol
    digits: int
    subs: Mapping[sp.Expr, sp.Expr]
    ends: tuple[sp.Expr, ...]
    levels: tuple[Number, ...]
    first: int | None
    by_nodes: bool
    near: sp.Expr | None = None
    labels_open: bool = False
    proved: bool = False


def _same(x: End, z: End) -> bool:
    if x.is_ray != z.is_ray:
        return False
    if not x.is_ray:
        return proved_zero(x.exact - z.exact)
    ratio = Constant(x.exact / z.exact).rough
    return abs(ratio / abs(ratio) - 1) < 1e-12  # rays that are so near have the same solutions


def _read_ends(ends: object, digits: int) -> list[End]:
    found = [read_end(x, digits) for x in listed(ends, "ends", limits.LIST_LENGTH)]
    if len(found) != 2 or _same(*found):
        raise InputError("ends takes two different places or rays, as in ends=(0, oo)")
    return found


def _is_symmetric(operator: Operator, ends: Sequence[End], of_y: int, of_E: int, *, conjugate: bool) -> bool:
    """Tell whether the equation and the ends stay the same if y and E get these signs, and are conjugated or not."""
    images = [end._replace(exact=of_y * (sp.conjugate(end.exact) if conjugate else end.exact)) for end in ends]
    if not all(any(_same(image, end) for end in ends) for image in images):
        return False
    return operator.is_symmetric(of_y, of_E, conjugate=conjugate)


def _order(operator: Operator, ends: Sequence[End]) -> Order:
    def maps(of_E: int, *, conjugate: bool) -> bool:
        return any(_is_symmetric(operator, ends, of_y, of_E, conjugate=conjugate) for of_y in (1, -1))

    conjugate, negative, opposite = maps(1, conjugate=True), maps(-1, conjugate=False), maps(-1, conjugate=True)
    return Order(by_modulus=True, conjugate=conjugate, negative=negative, opposite=opposite)


def _by_nodes(operator: Operator, ends: Sequence[End]) -> ByNodes | None:
    """Return the search by nodes, if the equation is real and of second order, and has E times a weight of one sign."""
    E, places = operator.E, [Constant(end.exact) for end in ends]
    if operator.N != 2 or not all(x.real for x in places) or not operator.is_symmetric(1, 1, conjugate=True):
        return None
    q, p, _ = operator.ratios
    if p.has(E) or sp.cancel(q.diff(E, 2)) != 0:
        return None
    positions = [x.rough.real * (float("inf") if end.is_ray else 1) for x, end in zip(places, ends)]
    search = ByNodes(operator, ends if positions[0] < positions[1] else ends[::-1])
    return search if search.sign else None


def _with_symmetry(balls: list[acb], order: Order) -> list[acb]:
    """Make a level real or imaginary that is its own mirror image, and no other's."""
    mirrors: list[tuple[Callable[[acb], acb], Callable[[acb], acb]]] = []
    if order.conjugate:
        mirrors.append((acb.conjugate, lambda z: acb(z.real)))
    if order.opposite:
        mirrors.append((lambda z: -z.conjugate(), lambda z: acb(0, z.imag)))
    for image, on_the_axis in mirrors:
        its_partner = partners(balls, image)
        balls = [on_the_axis(z) if its_partner[i] == i else z for i, z in enumerate(balls)]
    return balls


def _nearest(balls: list[acb], x: Constant, order: Order) -> tuple[list[acb], bool]:
    about_x = Order(by_modulus=True, conjugate=order.conjugate and x.real)
    (nearest,), labels_open = about_x.lowest([z - x.ball() for z in balls], 1)
    return [nearest + x.ball()], labels_open


@isolated
def eigenvalues(
    ode: Equation,
    E: sp.Symbol,
    *,
    ends: Sequence[Scalar] = (-sp.oo, sp.oo),
    levels: Whole = 5,
    first: Whole = 0,
    near: Scalar | None = None,
    subs: Mapping[Any, Any] | None = None,
    digits: Whole = 15,
    func: sp.Expr | None = None,
) -> Eigenvalues:
    """Find the values of E at which a solution of your own equation decays towards both ends.

    They go by their nodes if the equation is real and of second order, and holds E only in E w psi with a weight w of
    one sign. Otherwise they go by rising modulus. None is left out.

    Args:
        ode: a linear equation of any order, or a series that `riccati` made of one. Its coefficients are rational in
            the variable, in E, and in exponential and trigonometric functions of them.
        E: the symbol whose values are sought.
        ends: two of oo, -oo, a ray such as exp(2*pi*I/5)*oo, and a finite place. A regular place is a wall, and at a
            regular singular one the solution has the highest power.
        levels: how many.
        first: the number n of the first, where the lowest has n = 0. By nodes, those below it cost nothing.
        near: instead, the one level that is nearest to this value.
        subs: a value for each other symbol, and a formula for each undefined function.
        digits: significant ones; a level below 10^-40 counts as that large.
        func: the unknown, such as psi(y). By default it is the function that is differentiated.

    Returns:
        An `Eigenvalues`, whose `levels` have estimated errors.

    Raises:
        InputError: if a symbol has no value, if nothing decays towards an end, if the levels end at a continuous
            spectrum, if the path runs through a singular point, or if the request is too large.
        ConvergenceError: if a level does not reach its digits.

    >>> y, E = sp.symbols("y E")
    >>> psi = sp.Function("psi")(y)
    >>> print(eigenvalues(-psi.diff(y, 2) + y**4 * psi - E * psi, E, levels=1).levels[0])
    1.060362090484183
    """
    digits = whole(digits, "digits", 1, limits.DIGITS)
    count, start = whole(levels, "levels", 1, limits.LEVELS), whole(first, "first", 0, limits.REAL_ROWS // 2)
    equation, operator = own_equation("eigenvalues", ode, func, subs, digits, E)
    both = _read_ends(ends, digits)
    x = None if near is None else Constant(read_number(near, "near", digits))
    if x and start:
        raise InputError("first and near name the level in two ways; give one of them")
    with precision(2 * bits_for(digits) + _SYMMETRY_BITS):
        order, search, labels_open = _order(operator, both), _by_nodes(operator, both), False
    with progress_bar():
        if search:
            balls = search.around(x.rough.real, digits) if x else search.levels(start, start + count - 1, digits)
        elif x:
            balls = InDiscs(operator, both, x.rough).levels(0, 1, digits)
        else:
            balls = InDiscs(operator, both, 0j).levels(start, start + count, digits)
    with precision(2 * bits_for(digits + TINY) + 128):
        balls = balls if search else _with_symmetry(balls, order)
        if x:
            balls, labels_open = _nearest(balls, x, order)
        elif not search:
            balls, labels_open = order.lowest(balls, start + count)
        found = tuple(rounded(z, digits, arb(10) ** -TINY) for z in balls[-count:])
    given = equation.E, digits, Frozen(equation.values), tuple(end.written for end in both)
    return Eigenvalues(*given, found, None if x else start, bool(search), x.exact if x else None, labels_open)
