"""The jobs, each with the baselines that do the same job in another way.

Those with a release for a baseline also run on its source, so they use only its public names.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import baselines
import mpmath
import sympy as sp

import symtba
from symtba import Mathieu

RELEASES = {"0.5.0": "3070c09"}
RELEASE = "0.5.0"
R1, R2, R3 = Mathieu(1, P="1/5"), Mathieu(2, p2="1/2", P="1/3"), Mathieu(3, p2=-2, p3=-1, P="1/2")
R4 = Mathieu(4, p2=1, p3=-2, p4="1/3", P=1)
R30 = Mathieu(roots=range(-15, 16))


class Job(NamedTuple):
    run: Callable[[], Any]
    baselines: dict[str, Callable[[], Any] | None] = {}  # noqa: RUF012
    error: Callable[[Any], Any] | None = None  # the true error of a result, the job's or a baseline's


def released(run):
    return Job(run, {RELEASE: None})


def spaced(r):
    """Roots 3/10 apart."""
    return Mathieu(roots=[sp.Rational(3 * (2 * i - r), 20) for i in range(r + 1)])


def coefficients(equation, order, riccati=False):
    def run():
        return symtba.wkb(equation, order).q

    return Job(run, {"Riccati recursion": lambda: baselines.by_riccati(run)}) if riccati else released(run)


def tba(equation, digits, **others):
    """The error is the relative one of q_1^(1). That of c_eff would flatter, as rounding hides it in a rational."""

    def error(result):
        if isinstance(result, float):  # a baseline's c_eff, a fixed multiple of q_1^(1)
            return abs(result / float(equation.r - 24 * equation.coefficient(2)) - 1)
        return abs(result.q[1].value / symtba.wkb(result.equation, 1, digits=digits + 20).q_numbers[1].value - 1)

    return Job(lambda: symtba.tba(equation, digits=digits), others or {RELEASE: None}, error)


def with_zeros(equation, digits):
    """The second baseline is the same rank and digits with real roots, which shows what the zeros cost."""
    return tba(equation, digits, **{RELEASE: None, "real roots": lambda: symtba.tba(spaced(equation.r), digits=digits)})


def ode(thetas, digits):
    """The error is that of Q_1 at the first point, against the Taylor route at more digits."""

    def error(result):
        truth = baselines.Q_1_by_taylor_steps(R3, result.points[0].theta, digits + 5)
        return abs(result.points[0].Q[0].value / truth - 1)

    def run():
        return symtba.ode(R3, thetas, digits=digits)

    return Job(run, {"Taylor steps": lambda: baselines.by_taylor_steps(run)}, error)


def instantons(r, order, exponents=None):
    return Job(lambda: symtba.render(symtba.instantons(Mathieu(r), order, exponents=exponents), "json"))


def levels(equation, count, digits, **others):
    """The error is the largest relative one, against a run at more digits."""

    def run(digits=digits):
        return [x.value for x in symtba.spectrum(equation, 0, levels=count, digits=digits).points[0].levels]

    return Job(run, others, lambda found: max(abs(x / z - 1) for x, z in zip(found, run(digits + 10))))


def chain(N, count, digits, quanta=None):
    """At hbar = g = 1. The error is the largest relative one of E, against a run at more digits."""

    def run(digits=digits):
        (point,) = symtba.toda(Mathieu(N - 1, hbar=1, Lambda=2), levels=count, digits=digits).points
        return [state.E.value for state in point.states]

    def error(found):
        return max(abs(mpmath.mpf(x) / z - 1) for x, z in zip(found, run(digits + 10)))

    matrix = {f"{quanta} quanta": lambda: baselines.toda_matrix(N, quanta, count)} if quanta else {}
    return Job(run, matrix, error)


def characteristic_values(q, count, digits):
    """Those of period pi. The error is the largest relative one, against a proved run at more digits."""

    def run(digits=digits):
        result = symtba.spectrum(Mathieu(1, hbar=2, Lambda=-2 * q), exponent=0, levels=count, digits=digits)
        return [x.value for x in result.points[0].u]

    others = {
        "mpmath's eigenvalues": lambda: baselines.mathieu_matrix(q, count, digits),
        "scipy, in doubles": lambda: baselines.scipy_mathieu(q, count),
    }
    return Job(run, others, lambda found: max(abs(mpmath.mpf(x) / z - 1) for x, z in zip(found, run(digits + 10))))


def chart(jobs):
    """Mathieu's stability chart, as the command line computes it."""
    from symtba.cli.workers import Workers

    with Workers(jobs, 4040) as workers:
        return symtba.scan(symtba.floquet, 1, hbar=2, u2="-5:20:1/4", Lambda="-20:-1/2:1/2", executor=workers)


def chart_by_a_loop(stride=1):
    grid = [(sp.Rational(i, 4), sp.Rational(j, 2)) for i in range(-20, 81) for j in range(-40, 0, stride)]
    return [symtba.floquet(Mathieu(1, hbar=2, u2=u2, Lambda=Lambda)) for u2, Lambda in grid]


def periods(order, digits):
    """The error is the largest distance to a run at more digits."""

    def run(digits=digits):
        result = symtba.periods(Mathieu(2, u2=-5, u3="1/2", Lambda=1), order, digits=digits)
        return [row[i].value for table in (result.a, result.Pi) for row in table.values() for i in (0, 1, 2)]

    def error(found):
        return max(min(abs(x - z) for z in truth) for truth in [run(digits + 10)] for x in found)

    by_quad = {"mpmath's quadrature": lambda: baselines.periods_by_quad(["1", "0", "5", "1/2"], order, digits)}
    return Job(run, by_quad, error)


def states(digits, tba=False, **moduli):
    """The error is the largest distance of the TBA's values, or else of the central charges, from a sharper run's."""
    equation = Mathieu(len(moduli), Lambda=1, hbar="1/2", **moduli)

    def error(result):
        truth = symtba.bps(equation, digits=digits + 10).states
        gaps = [(x.Z_from_tba or x.Z)[n].value - z.Z[n].value for x, z in zip(result.states, truth) for n in (2, 4)]
        gaps += [(x.epsilon.tba or x.epsilon.exact).value - z.epsilon.exact.value for x, z in zip(result.states, truth)]
        return max(map(abs, gaps))

    return Job(lambda: symtba.bps(equation, digits=digits, tba=tba), error=error)


def map_of_the_margin():
    side = "-1.17:1.17:0.06"
    return symtba.render(symtba.scan(symtba.bps, 1, Lambda=1, re_u2=side, im_u2=side), "csv", only="margin")


def floquet_scan(equation, thetas):
    return released(lambda: symtba.floquet(equation, thetas))


def wells(r):
    return Mathieu(r, **{f"c{a}": int(a == 2) for a in range(2, r + 1)})


y, hbar, a0, a1, a2, a3 = sp.symbols("y hbar a:4")
E = sp.Symbol("E", positive=True)


def own_series(curve, order):
    psi = sp.Function("psi")(y)
    return symtba.riccati(sum(a * hbar**k * psi.diff(y, k) for k, a in curve.items()), order).S


def beside_sympy(run, plain, order, **others):
    """The error is the relative distance of the last term from the baseline's, at one point."""

    def error(S):
        point = {sp.Function("u")(y): sp.Rational(5, 7), y: 2, a0: 1, a1: 2, a2: 3, a3: 4}
        found, ours = (terms[order].xreplace(point).evalf(40) for terms in (S, run()))
        return abs(found / ours - 1).round(30)

    return Job(run, {"sympy": plain, **others}, error)


def own_equation(curve, order):
    plain = partial(baselines.series_in_sympy, curve, y, order)
    return beside_sympy(lambda: own_series(curve, order), plain, order, **{RELEASE: None})


def harper(order):
    psi = sp.Function("psi")
    equation = psi(y + hbar) + psi(y - hbar) + (sp.exp(y) + sp.exp(-y) - E) * psi(y)
    return beside_sympy(lambda: symtba.riccati(equation, order).S, lambda: baselines.harper_in_sympy(y, order), order)


def quartic_oscillator(order):
    S, turning_point = own_series({2: 1, 0: E - y**4}, order - 1), sp.root(E, 4)
    return [symtba.integrate(S[n], (y, -turning_point, turning_point)) for n in range(-1, order, 2)]


def short_integrands(V, order):
    S = own_series({2: 1, 0: -V}, order)
    return [symtba.by_parts(S[n], y) for n in range(1, order + 1, 2)]


def schrodinger(V, order):
    psi = sp.Function("psi")(y)
    return symtba.riccati(hbar**2 * psi.diff(y, 2) - V * psi, order)


def cycle(V, order, around, digits, by_quad=False):
    """The error is the largest relative one, against a run at more digits."""

    def run(digits=digits):
        return [x.value for x in symtba.voros(schrodinger(V, order), around=around, digits=digits).Pi.values()]

    def baseline():
        return baselines.periods_on_an_ellipse(schrodinger(V, order), V, y, around, digits)

    def error(found):
        return max(abs(x - z) / max(1, abs(z)) for x, z in zip(found, run(digits + 10)))

    return Job(run, {"mpmath's quadrature": baseline} if by_quad else {}, error)


QUARTIC = [1.0603620904842, 3.7996730298014, 7.4556979379867, 11.644745511378, 16.26182601885]
QUARTIC += [21.238372918236, 26.528471183683, 32.098597710968, 37.923001027034, 43.98115809729]


def own_levels(V, count, digits, first=0, **others):
    """The error is the largest relative one, against a run at more digits."""

    def run(digits=digits):
        psi = sp.Function("psi")(y)
        found = symtba.eigenvalues((V - E) * psi - psi.diff(y, 2), E, levels=count, first=first, digits=digits)
        return [x.value for x in found.levels]

    def error(found):
        return max(abs(mpmath.mpmathify(x) / z - 1) for x, z in zip(found, run(digits + 10)))

    return Job(run, others, error if digits <= 1000 else None)


MODULI = {"p2": -2, "p3": -1, "P": "1/2"}
MASSES = {"Nf": 4, "M1": "1/3", "M2": "-1/5", "M3": "3/4", "M4": 2}


def four_flavours():
    return Mathieu(3, **MODULI, **MASSES)


def one_flavour_tba():
    """The rows that take their values from the TBA, at the sample values of the check."""
    from symtba.check.one_flavour import by_tba
    from symtba.solvers.inputs import Theta, inputs_of

    equation = Mathieu(2, p2="209/1000", P="201/1000", Nf=1, M1="5/11")
    found = by_tba(equation, inputs_of(equation), [Theta(sp.S.Zero)], digits=8, order=3)
    assert [row.passed for row in found.rows] == [True] * 4


GROUPS = {
    "own": {
        "a quartic V with four symbols, order 12": own_equation(
            {2: 1, 0: -(y**4 + a3 * y**3 + a2 * y**2 + a1 * y + a0)}, 12
        ),
        "third order, a cubic V with three symbols, order 12": own_equation(
            {3: 1, 0: -(y**3 + a2 * y**2 + a1 * y + a0)}, 12
        ),
        "u^3 + (y^2 + a1) u + y + a0 = 0, order 6": own_equation({3: 1, 1: y**2 + a1, 0: y + a0}, 6),
        "Harper's equation, order 10": harper(10),
        "the quartic oscillator's integrals to hbar^40": released(lambda: quartic_oscillator(40)),
        "by parts, V(y) to order 15": released(lambda: short_integrands(sp.Function("V")(y), 15)),
        "by parts, a quartic V with three symbols, to order 11": released(
            lambda: short_integrands(y**4 + a2 * y**2 + a1 * y + a0, 11)
        ),
    },
    "cycles": {
        "voros, a quartic to hbar^20, 50 digits": cycle(y**4 - 5 * y**2 + y / 3 + 4, 20, (-1, 1), 50, by_quad=True),
        "voros, the cubic to hbar^100, 100 digits": cycle(y**3 - y, 100, (-1, 0), 100),
        "voros, the cubic's Borel sum at hbar = 1/2, 10 digits": Job(
            lambda: symtba.voros(schrodinger(y**3 - y, 1), around=(-1, 0), subs={hbar: "1/2"}, digits=10)
        ),
        "picard_fuchs, a quartic with a coupling to hbar^12": Job(
            lambda: symtba.picard_fuchs(schrodinger(a1 * y**4 + y**2 - E, 12), E)
        ),
        "picard_fuchs, a sextic with a coupling to hbar^6": Job(
            lambda: symtba.picard_fuchs(schrodinger(y**6 + a1 * y**2 + y - E, 6), E)
        ),
    },
    "levels": {
        "the quartic, 10 levels, 50 digits": own_levels(
            y**4, 10, 50, **{"mpmath's odefun and findroot": lambda: baselines.quartic_by_odefun(QUARTIC, 50)}
        ),
        "the quartic, 10 levels, 14 digits": own_levels(
            y**4, 10, 14, **{"pyslise, in doubles": lambda: baselines.quartic_by_pyslise(10)}
        ),
        "the quartic, one level, 1000 digits": own_levels(y**4, 1, 1000),
        "the quartic, one level, 5000 digits": own_levels(y**4, 1, 5000),
        "the quartic, level 200, 30 digits": own_levels(y**4, 1, 30, first=200),
        "a doublet that agrees to 22 digits, 30 digits": own_levels((y**2 - 12) ** 2, 2, 30),
        "i y^3, 5 levels, 30 digits": own_levels(sp.I * y**3, 5, 30),
        "check of V(y) to order 10": Job(lambda: symtba.check(schrodinger(sp.Function("V")(y), 10))),
    },
    "exact": {
        "r = 3, order 20": Job(
            lambda: symtba.wkb(Mathieu(3), 20).R,
            {"expanded sympy": lambda: baselines.expanded_sympy(3, 20), RELEASE: None},
            lambda R: int(symtba.wkb(Mathieu(3), 20).R != R),
        ),
        "r = 3, order 40": coefficients(Mathieu(3), 40),
        "r = 3, order 60": coefficients(Mathieu(3), 60, riccati=True),
        "r = 10, order 20": coefficients(Mathieu(10), 20),
        "r = 3, order 100, rational moduli": coefficients(R3, 100),
        "r = 3, order 200, rational moduli": coefficients(R3, 200, riccati=True),
        "r = 3, order 400, rational moduli": coefficients(R3, 400, riccati=True),
        "r = 30, order 200, rational moduli": coefficients(R30, 200),
        "r = 2, order 7, 1000 digits": released(lambda: symtba.wkb(R2, 7, digits=1000)),
        "r = any, order 8": coefficients(Mathieu("any"), 8),
        "r = any, S_n to order 8": released(lambda: symtba.riccati(Mathieu("any"), 8).S),
        "charges, r = 1, spin 21": released(lambda: symtba.charges(Mathieu(1), 21)),
        "charges, r = 2, spin 11": released(lambda: symtba.charges(Mathieu(2), 11)),
        "charges, r = 3, spin 11": released(lambda: symtba.charges(Mathieu(3), 11)),
    },
    "flavours": {
        "r = 3, four symbolic masses, order 8": released(lambda: symtba.wkb(Mathieu(3, Nf=4), 8).q),
        "the same in power sums": Job(
            lambda: symtba.wkb(Mathieu(3, Nf=4), 8, power_sums=True).q,
            {"in the masses": lambda: symtba.wkb(Mathieu(3, Nf=4), 8).q},
        ),
        "r = 3, four numerical masses, order 30": Job(lambda: symtba.wkb(four_flavours(), 30).q),
        "the same with symbolic moduli": Job(lambda: symtba.wkb(Mathieu(3, **MASSES), 30).q),
        "Q_a to 100 digits, r = 3, four flavours": Job(
            lambda: symtba.ode(four_flavours(), 0, digits=100),
            {"no flavours": lambda: symtba.ode(Mathieu(3, **MODULI), 0, digits=100)},
        ),
        "check, r = 2, two flavours": released(lambda: symtba.check(Mathieu(2, Nf=2))),
        "check, r = 2, one flavour, 8 digits": released(lambda: symtba.check(Mathieu(2, Nf=1), digits=8)),
        "its rows of the TBA alone": Job(one_flavour_tba),
    },
    "tba": {
        "r = 1, 12 digits": tba(R1, 12, **{"tba-solve": lambda: baselines.tba_solve(0.2), RELEASE: None}),
        "r = 1, 30 digits": tba(R1, 30),
        "r = 2, 12 digits": tba(R2, 12, **{"fixed point": lambda: baselines.fixed_point(R2, 10**5), RELEASE: None}),
        **{f"r = 2, {digits} digits": tba(R2, digits) for digits in (30, 50, 100, 200)},
        "r = 2, b = 2/3, 30 digits": tba(Mathieu(2, p2="1/2", P="1/3", b="2/3"), 30),
        "r = 9, 15 digits": tba(spaced(9), 15),
        "r = 12, all roots equal, 12 digits": tba(Mathieu(roots=[0] * 13), 12),
    },
    "zeros": {
        "r = 2, p2 = 1, P = 1, 12 digits": with_zeros(Mathieu(2, p2=1, P=1), 12),
        "r = 2, p2 = 1, P = 1, 50 digits": with_zeros(Mathieu(2, p2=1, P=1), 50),
        "r = 1, P^2 = -2, 30 digits": with_zeros(Mathieu(1, c2=2), 30),
        "r = 4, p2 = 1, p3 = -2, p4 = 1/3, P = 1, 12 digits": with_zeros(R4, 12),
        "r = 2, u3 = 1, hbar = 1/10, 12 digits": tba(Mathieu(2, u2=0, u3=1, Lambda=1, hbar="1/10"), 12),
        "check, r = 3, p2 = p3 = P = 1": released(lambda: symtba.check(Mathieu(3, p2=1, p3=1, P=1))),
        "check, r = 4 as above, 20 digits": released(lambda: symtba.check(R4, digits=20)),
        "r = 2, p2 = 1, P = 1, 100 digits": tba(Mathieu(2, p2=1, P=1), 100)._replace(baselines={}),
    },
    "ode": {
        "theta = 0, 100 digits": ode(0, 100),
        "theta = 0, 1000 digits": ode(0, 1000),
        "theta = -50": ode(-50, 15),
        "theta = 4": ode(4, 15),
        "100 points in (-2, 2)": ode("-1.98:1.98:0.04", 15),
        "theta = 0, b = 2/3, 30 digits": released(
            lambda: symtba.ode(Mathieu(3, p2=-2, p3=-1, P="1/2", b="2/3"), 0, digits=30)
        ),
        "floquet, r = 30, roots 1 apart": Job(lambda: symtba.floquet(R30, 0)),
    },
    "instantons": {
        "r = 1, order 12": instantons(1, 12),
        "r = 2, order 4": instantons(2, 4),
        "r = 3, order 2": instantons(3, 2),
        "r = 2, order 30, rational exponents": instantons(2, 30, "1/3,1/5,-8/15"),
    },
    "spectrum": {
        "r = 1, 10 levels, 30 digits": levels(
            Mathieu(1), 10, 30, **{"mpmath's eigenvalues": lambda: baselines.sinc_matrix(10, 30)}
        ),
        **{f"r = {r}, 10 levels, 30 digits": levels(wells(r), 10, 30) for r in (2, 3, 7)},
        "r = 3, one level, 500 digits": levels(wells(3), 1, 500),
        "r = 1, 150 levels, 15 digits": levels(Mathieu(1), 150, 15),
        "70 characteristic values, q = 2000, 30 digits": characteristic_values(2000, 70, 30),
    },
    "toda": {
        "N = 3, 10 states, 30 digits": chain(3, 10, 30),
        "N = 8, the ground state, 30 digits": chain(8, 1, 30),
        "N = 3, the ground state, 500 digits": chain(3, 1, 500),
        "N = 3, 10 states, 8 digits": chain(3, 10, 8, quanta=20),
        "N = 4, 10 states, 8 digits": chain(4, 10, 8, quanta=19),
        "N = 5, the ground state, 8 digits": chain(5, 1, 8, quanta=14),
    },
    "check": {
        "check, r = 2": released(lambda: symtba.check(R2)),
        "check, r = 3": released(lambda: symtba.check(R3)),
        "check, r = 8, order 8, symbolic moduli": released(lambda: symtba.check(Mathieu(8), order=8)),
        "borel, r = 3, order 200, three points": released(lambda: symtba.borel(R3, 200, theta=[-1, 0, 1])),
    },
    "periods": {
        "operators, r = any, to hbar^16": Job(lambda: symtba.periods(Mathieu("any"), 16)),
        "operators, r = 1, to hbar^40": Job(lambda: symtba.periods(Mathieu(1), 40).written),
        "both periods, r = 2, to hbar^12, 30 digits": periods(12, 30),
        "floquet, r = 1, 1010 points of the chart": released(lambda: chart_by_a_loop(4)),
        "floquet, r = 2, 301 points in (-3, 0)": floquet_scan(R2, "-3:0:0.01"),
        "floquet, r = 3, 201 points in (-2, 2)": floquet_scan(R3, "-2:2:0.02"),
    },
    "bps": {
        "r = 2, 15 digits": states(15, u2="-3i/10", u3="-1/4+i/10"),
        "r = 2, with the TBA, 12 digits": states(12, tba=True, u2="-3i/10", u3="-1/4+i/10"),
        "r = 3, with the TBA, real moduli, 12 digits": states(12, tba=True, u2="-1/5", u3="1/10", u4="1/4"),
        "r = 3, with the TBA, complex moduli, 12 digits": states(12, tba=True, u2="-1/5", u3="1/10+i/20", u4="1/4"),
        "r = 1, the margin at 40 by 40 points, one core": Job(map_of_the_margin),
    },
    "scan": {
        "the chart on one core": Job(lambda: chart(1), {"a plain loop": chart_by_a_loop}),
        "the chart on two cores": Job(lambda: chart(2), {"one core": lambda: chart(1)}),
    },
}
