"""The Riccati recursion set up for an equation: S_n in both forms, and their averages R_n."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import overload

import sympy as sp
from sympy.core.function import AppliedUndef

from symtba import limits
from symtba.balls.precision import isolated
from symtba.equation import Mathieu, Rank, has_any_rank, potential, require_rank, slope_of_t, theta, y
from symtba.errors import InputError
from symtba.exact import notation
from symtba.exact.any_ode.series import ODESeries, ode_series
from symtba.exact.cost import require_affordable
from symtba.exact.flavours import PowerSums, effective_coefficients, effective_in_power_sums
from symtba.exact.recursion import AnyRank, Calculus, Element, FixedRank, average, mathieu_coefficients, riccati_terms
from symtba.exact.rings import Ring
from symtba.progress import progress_bar
from symtba.reading.values import Whole, whole
from symtba.result import Frozen, Result

t = sp.Symbol("t")  # V'/V
u = notation.u(y)  # S_(-1)
Names = dict[sp.Expr, sp.Expr]  # how to write the ring's own symbols
Unit = Callable[[int], sp.Rational | int]  # for each n, a number by which to divide
_delta = sp.Dummy("delta")
_LONGEST_EXPANDED = 6  # terms in a sum over the masses


@dataclass(frozen=True, repr=False)
class RiccatiSeries(Result):
    """The series psi'/psi = sum_n e^(-n theta) S[n] of a Mathieu equation, which `riccati` returns.

    For even r it solves the equation of Peng and Shu after their shift of theta by i pi/N.

    Attributes:
        equation: the equation that was given.
        order: the highest n.
        explicit: whether the terms are written out in y.
        S: for n = -1..order, the term S_n as a function of y. Unless `explicit`, the terms from n = 0 on are written in
            the function u(y), which stands for S[-1].
    """

    equation: Mathieu
    order: int
    explicit: bool
    _terms: Mapping[int, sp.Expr]  # S_n for n >= 0, or when explicit the polynomial u^n S_n in t

    @cached_property
    def S(self) -> Mapping[int, sp.Expr]:
        """The S_n are functions of y. In the paper's form they hold u(y), which stands for S[-1]."""
        V = potential(self.equation.b)
        return terms_in(self, V, sp.tanh(y) if self.equation.b == 1 else V.diff(y) / V)


def terms_in(series: RiccatiSeries, V: sp.Expr, slope: sp.Expr) -> Mapping[int, sp.Expr]:
    """Return the S_n with the given spellings of V and of t = V'/V."""
    power = 1 / sp.S(series.equation.N)
    terms = series._terms
    if series.explicit:
        terms = {n: sp.Pow(V, -n * power) * T.xreplace({t: slope}) for n, T in terms.items()}
    return Frozen({-1: V**power, **terms})


class _Recursion:
    """The recursion for one equation, in the ring that holds the coefficients c of chi and the masses."""

    def __init__(
        self,
        N: Rank,
        c: list[sp.Expr],
        delta: sp.Expr,
        order: int,
        variables: list[sp.Expr],
        masses: Sequence[sp.Expr] = (),
    ) -> None:
        n = N - sp.Rational(masses[0] if isinstance(masses, PowerSums) else len(masses), 2)
        self.order = order
        self.is_whole = isinstance(N, int) and not masses
        self.r = next(iter(n.free_symbols), None)
        self.inverse = 1 / n
        c = c[: order + 2]
        self.ring = ring = Ring(variables, [*c, *masses, delta, self.inverse])
        self.c = [ring.reduce(ring.lift(c_a)) for c_a in c]
        self.N = N if self.is_whole else ring.lift(n)
        self.delta = ring.lift(delta)
        self.one_over_N = ring.lift(self.inverse)
        if isinstance(masses, PowerSums):
            effective = effective_in_power_sums(ring.lift(N), self.c, [*map(ring.lift, masses)], self.one_over_N)
            self.c = [*map(ring.reduce, effective)]
        elif masses:
            effective = effective_coefficients(
                ring.lift(N), self.c, [*map(ring.lift, masses)], self.one_over_N, order + 2
            )
            self.c = [*map(ring.reduce, effective)]

    def run(self, derive: Callable[[Element], Element], v: Element) -> Iterator[Element]:
        calculus = Calculus(derive, v, self.ring.reduce)
        table = (FixedRank if self.is_whole else AnyRank)(calculus, self.N, self.c[0])
        return riccati_terms(table, mathieu_coefficients(self.c, self.one_over_N), self.order)

    def run_in_t(self) -> Iterator[Element]:
        x, place = self.ring.lift(t), self.ring.index(t)
        slope = slope_of_t(x, self.delta)
        return self.run(lambda f: slope * f.derivative(place), x * self.one_over_N)

    def to_sympy(self, f: Element, names: Names, denominator: Element = 1) -> sp.Expr:
        ring = self.ring
        if self.r is None:
            return ring.to_sympy(ring.reduce(f) / denominator, names)
        clear = self.N ** max(0, int(f.degrees()[ring.index(self.inverse)]))
        return ring.over(ring.reduce(f * clear), denominator * clear, self.r, names)


def coefficients_for_order(equation: Mathieu, order: int) -> list[sp.Expr]:
    """Return the coefficients of chi that reach S_order."""
    return [equation.coefficient(a) for a in range(order + 2) if has_any_rank(equation) or a <= equation.N]


def asymmetry(b: sp.Expr) -> sp.Expr:
    """Return delta = b - 1/b, the only way in which b enters the recursion."""
    return _delta if b.free_symbols else sp.expand(b - sp.radsimp(1 / b))


def require_paper_form(equation: Mathieu, order: int) -> None:
    require_affordable(equation.N, coefficients_for_order(equation, order), sp.S.Zero, order, "paper")


def _paper_form(equation: Mathieu, order: int) -> dict[int, sp.Expr]:
    require_paper_form(equation, order)
    # The variables are v_j = u^(j)/u, with v_j' = v_(j+1) - v_1 v_j.
    symbols = list(sp.symbols(f"v1:{order + 3}", cls=sp.Dummy))
    recursion = _Recursion(equation.N, coefficients_for_order(equation, order), sp.S.Zero, order, symbols)
    v = [recursion.ring.lift(symbol) for symbol in symbols]
    rules = [(recursion.ring.index(symbol), v[j + 1] - v[0] * v[j]) for j, symbol in enumerate(symbols[:-1])]
    terms = recursion.run(lambda f: sum(rule * f.derivative(place) for place, rule in rules), v[0])
    names = {symbol: u.diff(y, j) / u for j, symbol in enumerate(symbols, 1)}
    S = {}
    for n, T in enumerate(terms):
        S[n] = sp.Add(*(term / u**n for term in sp.Add.make_args(recursion.to_sympy(T, names))))
    return S


def _explicit_form(equation: Mathieu, order: int) -> dict[int, sp.Expr]:
    c, delta = coefficients_for_order(equation, order), asymmetry(equation.b)
    require_affordable(equation.N, c, delta, order, "explicit")
    recursion = _Recursion(equation.N, c, delta, order, [t])
    names = {_delta: equation.b - 1 / equation.b}
    return {n: recursion.to_sympy(T, names) for n, T in enumerate(recursion.run_in_t())}


def mathieu_series(equation: Mathieu, order: int, *, explicit: bool = False) -> RiccatiSeries:
    """Return the series of an equation without flavours."""
    terms = (_explicit_form if explicit else _paper_form)(equation, order) if order >= 0 else {}
    return RiccatiSeries(equation, order, bool(explicit), Frozen(terms))


def _with_flavours(equation: Mathieu, order: int, sheet: int, *, explicit: bool) -> ODESeries:
    require_rank(equation, "riccati with flavours")
    left, right = equation.differential_equation.args
    ode = left - right
    # A sum over many masses gets a name, so that none of its powers is multiplied out.
    names = {x: sp.Dummy() for x in ode.atoms(sp.Add) if len(x.args) > _LONGEST_EXPANDED and not x.has(y)}
    series = ode_series(ode.xreplace(names), order, sp.exp(-theta), None, explicit=explicit, sheet=sheet)
    if explicit and not series.explicit:
        raise InputError(
            "with these flavours the leading term is a root of a curve, and no plain power; leave out explicit"
        )
    sums = {name: x for x, name in names.items()}
    S = Frozen((n, term.xreplace(sums)) for n, term in series.S.items())
    return replace(series, ode=ode, S=S, equation=equation)


@overload
def riccati(
    equation: Mathieu, order: Whole = 3, *, explicit: bool = False, sheet: Whole = 0
) -> RiccatiSeries | ODESeries: ...


@overload
def riccati(
    equation: sp.Basic,
    order: Whole = 3,
    *,
    hbar: sp.Expr | None = None,
    func: sp.Expr | None = None,
    explicit: bool = False,
    sheet: Whole = 0,
) -> ODESeries: ...


@isolated
def riccati(
    equation: Mathieu | sp.Basic,
    order: Whole = 3,
    *,
    explicit: bool = False,
    hbar: sp.Expr | None = None,
    func: sp.Expr | None = None,
    sheet: Whole = 0,
) -> RiccatiSeries | ODESeries:
    """Return the WKB series psi'/psi = sum_n hbar^n S_n of a Mathieu equation, or of a linear equation of your own.

    Args:
        equation: a `Mathieu`, for a given r or for any, where hbar is exp(-theta). Or a sympy expression or Eq that
            is linear and homogeneous in an unknown function, of any order. Its coefficients are polynomials in hbar
            and 1/hbar. They may hold symbols, powers, exponentials, logarithms, circular and hyperbolic functions, and
            undefined functions such as V(y). A float is read as an exact fraction. In place of derivatives it may hold
            shifts such as psi(y + hbar), by rational multiples of hbar or of I*hbar.
        order: the highest n, from -1 on.
        explicit: for a `Mathieu`, write the S_n out in y. Otherwise they are in S_(-1) and its derivatives, as Peng
            and Shu write them. For your own equation, solve a curve that is quadratic in u, or with shifts in its
            exponential. Other curves stay in u.
        sheet: the root to take. On u^N = V it is exp(2 pi i sheet/N) times the principal one. On a quadratic curve,
            0 has the square root with +, and 1 with -.
        hbar: for your own equation, its small parameter: a symbol, or an expression such as exp(-theta). By default
            it is the symbol named hbar.
        func: for your own equation, its unknown, such as psi(y). By default it is the function that is differentiated
            or shifted.

    Returns:
        A `RiccatiSeries` for a `Mathieu` without flavours, and else an `ODESeries`. Both have the terms S[n].

    Raises:
        InputError: if the equation is not linear and homogeneous, if it has no small parameter, if its curve has a
            repeated root, if it mixes shifts and derivatives, or if the order is too high for it.

    >>> riccati(Mathieu(1), order=0).S
    {-1: sqrt(cosh(y)), 0: -Derivative(u(y), y)/(2*u(y))}
    >>> y, hbar = sp.symbols("y hbar")
    >>> psi = sp.Function("psi")(y)
    >>> riccati(hbar**2 * psi.diff(y, 2) - y * psi, order=1).S
    {-1: sqrt(y), 0: -1/(4*y), 1: -5/(32*y**(5/2))}
    """
    order = whole(order, "order", -1, limits.ORDER)
    sheet = whole(sheet, "sheet", 0, limits.RANK)
    if not isinstance(equation, Mathieu):
        with progress_bar():
            return ode_series(equation, order, hbar, func, explicit=bool(explicit), sheet=sheet)
    if hbar is not None or func is not None:
        raise InputError("hbar and func are for an equation of your own; a Mathieu equation has hbar = exp(-theta)")
    if equation.masses:
        return _with_flavours(equation, order, sheet, explicit=explicit)
    if sheet:
        raise InputError(
            "sheet is for an equation of your own; pass this one's differential_equation, with hbar=exp(-theta)"
        )
    return mathieu_series(equation, order, explicit=explicit)


def riccati_averages(
    N: Rank, c: list[sp.Expr], delta: sp.Expr, order: int, names: Names, unit: Unit, masses: Sequence[sp.Expr] = ()
) -> dict[int, sp.Expr]:
    """Return the R_n, as the averages of the explicit S_n."""
    recursion, R = _Recursion(N, c, delta, order, [t], masses), {}
    for n, T in enumerate(recursion.run_in_t()):
        if n:
            numerator, denominator = average(recursion.ring.coefficients(T, t), n, recursion.N, recursion.delta)
            R[n] = recursion.to_sympy(numerator, names, denominator * recursion.ring.lift(unit(n)))
    return R


def as_ode_series(series: object, function: str) -> ODESeries:
    """Return what `riccati` gave, with the equation that it solves. That of a Mathieu equation has no terms here."""
    if isinstance(series, ODESeries):
        return series
    if not isinstance(series, RiccatiSeries):
        raise InputError(f"{function} takes a series; make one with riccati, as in {function}(riccati(ode), ...)")
    leading = ode_series(series.equation.differential_equation, -1, sp.exp(-theta), None)
    return replace(leading, order=series.order)


def written_out(series: RiccatiSeries) -> Mapping[int, sp.Expr]:
    """Return the terms as they are exported, with S[-1] put in for u(y)."""
    leading = series.S[-1]
    return Frozen((n, S.replace(AppliedUndef, lambda _: leading).doit()) for n, S in series.S.items())
