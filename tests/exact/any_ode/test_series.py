"""`riccati` for the user's own equation: its terms are put back into the equation, as power series in numbers."""

import pickle
import random
import re

import pytest
import sympy as sp
from support import as_mpmath, mp, slowly

from symtba import InputError, Mathieu, render, riccati
from symtba.progress import listener

y, hbar, theta, a, k = sp.symbols("y hbar theta a k")
psi, V, W = (sp.Function(name)(y) for name in ("psi", "V", "W"))
POINT = sp.Rational(7, 10)
SAMPLES = {a: sp.Rational(3, 7), V: 2 + sp.sin(y), W: y**3 - sp.exp(y)}


def operator(coefficients):
    return sum(c * hbar**order * psi.diff(y, order) for order, c in enumerate(coefficients))


def schroedinger(potential):
    return operator([-potential, 0, 1])


def function_of(formula, *variables):
    formula = formula.subs(SAMPLES).doit()
    return sp.lambdify(variables, formula, [{name: getattr(mp, name) for name in dir(mp)}, "mpmath"])


def residual(series, coefficients, root, h):
    """The equation over psi, for the truncated series at a small hbar. It shares nothing with the recursion."""
    u, unknown = sp.Symbol("u"), series.curve.atoms(sp.Function) - series.ode.atoms(sp.Function)
    leading = {f: u for f in unknown if f.func.__name__ == "u"}
    S = {n: function_of(term.xreplace(leading), y, u) for n, term in series.S.items()}
    curve = function_of((series.curve.lhs - series.curve.rhs).xreplace(leading), y, u)

    def logarithmic_derivative(x):
        on_curve = mp.findroot(lambda z: curve(x, z), root, tol=mp.eps**2, verify=False)
        return sum(h**n * term(x, on_curve) for n, term in S.items())

    slope = mp.taylor(logarithmic_derivative, as_mpmath(POINT), len(coefficients) - 2)
    solution = [mp.mpf(1)]  # the Taylor coefficients of psi, by psi' = S psi
    for m in range(len(coefficients) - 1):
        solution.append(sum(slope[j] * solution[m - j] for j in range(m + 1)) / (m + 1))
    values = [function_of(sp.S(c), y, hbar)(as_mpmath(POINT), h) for c in coefficients]
    return sum(c * h**m * mp.factorial(m) * solution[m] for m, c in enumerate(values))


def roots_of(coefficients):
    values = [function_of(sp.S(c), y, hbar)(as_mpmath(POINT), 0) for c in coefficients]
    return mp.polyroots(values[::-1], maxsteps=500, extraprec=500)


def assert_solves(series, coefficients):
    """With S_n up to the order, the rest is of the order hbar^(order + 2)."""
    h = mp.mpf(10) ** -20
    for root in roots_of(coefficients)[: None if series.curve.rhs == 0 else 1]:
        assert abs(residual(series, coefficients, root, h)) < h ** (series.order + 1.4)


def random_coefficients(seed):
    rng = random.Random(seed)
    families = [
        [y, y**2, y**3, 1 / y, a * y, 1 / (y + 1)],
        [sp.exp(y), sp.exp(-y), a * sp.exp(y / 2), sp.exp(a * y)],
        [sp.sin(y), sp.cos(2 * y), sp.tan(y), a],
        [sp.cosh(y), sp.tanh(y), sp.sech(y) ** 2, sp.exp(y)],
        [V, W, V.diff(y), y * V],
        [sp.sqrt(y), y**a, sp.log(y), sp.sqrt(2) * y, sp.I * y, sp.sqrt(1 + y**2)],
    ]
    family = families[seed % len(families)]

    def coefficient():
        return rng.choice([-3, -1, 2, 5]) + rng.choice([-2, 1, 3]) * rng.choice(family)

    N = rng.choice([2, 2, 3, 4])
    coefficients = [coefficient(), *[0] * (N - 1), rng.choice([1, -2, y])]
    if rng.random() < 0.5:  # no radical solves the curve
        coefficients[rng.randrange(1, N)] = rng.choice(family)
    coefficients[rng.randrange(N + 1)] += hbar ** rng.choice([1, 2]) * coefficient()
    return coefficients


@pytest.mark.parametrize("seed", [*range(6), *slowly(*range(6, 48))])
def test_the_terms_solve_a_random_equation(seed):
    coefficients = random_coefficients(seed)
    assert_solves(riccati(operator(coefficients), 2), coefficients)


@pytest.mark.parametrize(
    "coefficients",
    [[-y, 1], [hbar, y, 1], [-V - hbar * W, 0, 1], [-y, 0, 1, hbar], [-1, 0, 1], [-(y**2), 0, 1], [0, -y, 0, 1]],
    ids=str,
)
def test_special_equations(coefficients):
    """Of the first order, with a root u = 0, with a derivative above the curve's, constant, and a perfect square."""
    series = riccati(operator(coefficients), 3)
    roots = roots_of(coefficients[:-1] if coefficients[-1] == hbar else coefficients)
    h = mp.mpf(10) ** -20
    assert all(abs(residual(series, coefficients, root, h)) < h**4.4 for root in roots)


def test_the_check_finds_a_wrong_term():
    coefficients = [-y, 0, 1]
    series = riccati(operator(coefficients), 2)
    vars(series)["S"] = {**series.S, 2: series.S[2] * sp.Rational(101, 100)}
    with pytest.raises(AssertionError):
        assert_solves(series, coefficients)


def test_airys_series():
    """Bi(x) ~ e^z x^(-1/4) sum u_k z^-k with z = 2 x^(3/2)/3 (DLMF 9.7.7), at x = y/hbar^(2/3)."""
    Y = sp.Symbol("y", positive=True)
    u = [sp.prod(range(2 * n + 1, 6 * n, 2)) / (216**n * sp.factorial(n)) for n in range(7)]
    total = sum(u_n * (3 * hbar / (2 * Y ** sp.Rational(3, 2))) ** n for n, u_n in enumerate(u))
    S = riccati(schroedinger(y), 6).S
    found = sum(hbar**n * S[n].subs(y, Y) for n in range(1, 7))
    difference = sp.expand(found * total - total.diff(Y))
    assert (S[-1], S[0]) == (sp.sqrt(y), -1 / (4 * y))
    assert [difference.coeff(hbar, n) for n in range(7)] == [0] * 7


@pytest.mark.parametrize(
    "equation", [Mathieu(1), Mathieu(2), Mathieu(3, b="any"), Mathieu(4, b=2, p2="sqrt(2)")], ids=repr
)
def test_the_mathieu_equation_gives_the_same_terms_by_this_route(equation):
    ours = riccati(equation, 4, explicit=True).S
    theirs = riccati(equation.differential_equation, 4, hbar=sp.exp(-theta)).S
    point = {x: sp.Rational(i + 2, 7) for i, x in enumerate(sorted(ours[4].free_symbols, key=str))}
    for n in range(-1, 5):
        assert abs(as_mpmath(ours[n].xreplace(point)) - as_mpmath(theirs[n].xreplace(point))) < 1e-100


def test_the_differential_equation_is_the_papers():
    P = sp.Symbol("P")
    assert Mathieu(1).differential_equation == sp.Eq(psi.diff(y, 2) - P**2 * psi, sp.exp(2 * theta) * sp.cosh(y) * psi)
    with pytest.raises(InputError, match="needs a number for r"):
        Mathieu("any").differential_equation  # noqa: B018


def test_an_implicit_series_holds_no_derivative_of_its_root():
    series = riccati(operator([1, y, 0, 1]), 3)
    u = series.S[-1]
    assert series.curve == sp.Eq(u**3 + y * u + 1, 0)
    assert not sp.Tuple(*series.S.values()).has(sp.Derivative)


@pytest.mark.parametrize(
    ("ode", "options"),
    [
        (sp.Eq(hbar**2 * psi.diff(y, 2), y * psi), {}),
        (psi.diff(y, 2) - y * psi / hbar**2, {}),
        (hbar**5 * psi.diff(y, 2) - hbar**3 * y * psi, {}),
        (-0.5 * hbar**2 * sp.Derivative(psi.diff(y), y) + y**1.0 * psi / 2, {}),
        (hbar**2 * psi.diff(y, 2) / 3 - (1 / 3) * y * psi, {"func": psi.func}),
        (psi.diff(y, 2) - k**2 * y * psi, {"hbar": 1 / k}),
        (k * psi.diff(y, 2) - y * psi, {"hbar": sp.sqrt(k), "func": psi}),
        (psi.diff(y, 2) - sp.exp(2 * theta) * y * psi, {"hbar": sp.exp(-theta)}),
        (hbar**2 * psi.diff(y, 2) / (2 * k) - y * psi, {"hbar": hbar / sp.sqrt(2 * k)}),
    ],
    ids=str,
)
def test_the_ways_to_write_one_equation(ode, options):
    assert riccati(ode, **options).S == riccati(schroedinger(y)).S


@pytest.mark.parametrize("factor", [1, -1, sp.I, 2 - sp.I, -a], ids=str)
@pytest.mark.parametrize(
    "small", [sp.sqrt(k), sp.exp(-3 * k), k**3, 1 / sp.sqrt(k + 1), 2**-k, 1 / sp.log(k), sp.exp(1 - sp.I * k)], ids=str
)
def test_an_expression_for_hbar_gives_a_series_that_solves_the_equation(small, factor):
    """Of the first order, so that the series ends, and is put back exactly."""
    ode = small * psi.diff(y) - (y + small * y**2 + 3 * small**2) * psi
    S = riccati(ode, 2, hbar=factor * small).S
    total = sum((factor * small) ** n * term for n, term in S.items())
    assert sp.expand(ode.subs(psi.diff(y), total * psi)) == 0
    second = riccati(small**2 * psi.diff(y, 2) - y * psi, 0, hbar=factor * small).S
    assert sp.expand(second[-1] ** 2 - factor**2 * y) == 0


def test_a_hyperbolic_function_of_the_parameter_is_a_sum_of_its_powers():
    assert {-1: y / 2, 0: 0, 1: y / 2} == riccati(psi.diff(y) - y * sp.cosh(k) * psi, 1, hbar=sp.exp(-k)).S


def test_an_order_term_leaves_the_orders_that_it_does_not_hide():
    assert riccati(schroedinger(y + sp.O(hbar**2)), 0).S == riccati(schroedinger(y), 0).S
    at_large_k = psi.diff(y, 2) - k**2 * (y + 1 / k + sp.O(k**-3, (k, sp.oo))) * psi
    assert riccati(at_large_k, 1, hbar=1 / k).S == riccati(schroedinger(y + hbar), 1).S
    assert {-1: y} == riccati(hbar * psi.diff(y) - y * psi + sp.O(hbar**2), -1).S


def test_an_energy_goes_to_mathematica_under_another_name():
    E, l = sp.symbols("E l")
    series = riccati(schroedinger(l / y**2 + sp.E - E), 0)
    code = render(series, "mathematica")
    assert "myE: your E, renamed because Mathematica has its own E" in code
    assert {"E", "myE"} <= set(re.findall(r"\w+", re.search(r"Sn\[-1\] = .*", code)[0]))
    for result in (series, series.S[0]):
        assert "index" not in render(result, "python")
    with pytest.raises(InputError, match="would clash"):
        render(E + sp.Symbol("myE"), "mathematica")


def test_the_unknown_is_found_beside_a_differentiated_potential():
    series = riccati(hbar**2 * sp.Derivative(V * psi.diff(y), y) - psi, 0)
    assert (series.func, series.S[0]) == (psi, -V.diff(y) / (4 * V))


def test_assumptions_and_our_own_names_are_the_users_to_take():
    x, u, t, S, S0 = sp.symbols("x u t S S_0", positive=True)
    small = sp.Symbol("hbar", positive=True)
    f, potential = sp.Function("u")(x), sp.Function("V")(x)
    series = riccati(small**3 * f.diff(x, 3) + t * S0 * small * f.diff(x) + S * potential * f, 1)
    plain = riccati(operator([a * V, k, 0, 1]), 1)
    back = {series.S[-1]: plain.S[-1], potential: V, x: y, S: a, t: k, S0: 1}
    assert sp.cancel(series.S[1].xreplace(back) - plain.S[1]) == 0
    assert "S^(0) = " in render(series) and "S_(-1)" not in render(series)
    assert riccati(schroedinger(u * y), 1).curve.lhs == sp.Function("p")(y) ** 2


@pytest.mark.parametrize("ode", [schroedinger(V - a), operator([sp.cos(y), y, 0, 1])], ids=["explicit", "implicit"])
def test_every_format_has_the_terms(ode):
    series = riccati(ode, 2)
    assert pickle.loads(pickle.dumps(series)) == series
    module = {}
    exec(render(series, "python"), module)
    assert all(sp.cancel(module["Sn"][n] - series.S[n]) == 0 for n in range(3))
    assert "Sn[2] = " in render(series, "mathematica") and '"curve"' in render(series, "json")
    alone = render(series, "latex", only="S[1]")
    assert "S_{1}" in alone and "S_{0}" not in alone
    assert ("V''" in alone) if ode.has(V) else ("= 0" in alone)


@pytest.mark.parametrize("name", ["a}\\input{x", "order"])
def test_a_name_that_a_format_cannot_hold_is_refused(name):
    with pytest.raises(InputError, match=r"not safe|would clash"):
        render(riccati(schroedinger(y + sp.Symbol(name)), 0), "mathematica")


@pytest.mark.parametrize(
    ("ode", "options", "message"),
    [
        ("hbar**2*psi(y).diff(y, 2)", {}, "text is not taken"),
        (schroedinger(psi), {}, r"'-psi\(y\)\*\*2' is not linear"),
        (schroedinger(psi.diff(y)), {}, "is not linear"),
        (schroedinger(y) + sp.sin(psi), {}, r"'sin\(psi\(y\)\)' is not linear"),
        (schroedinger(y) + y, {}, "'y' has no psi"),
        (schroedinger(y) + psi.subs(y, y + 1), {}, "mixes shifts and derivatives"),
        (y * psi, {}, "no derivative"),
        (schroedinger(y), {"func": V}, "no derivative of"),
        (hbar * psi.diff(y) * V.diff(y), {}, "several functions"),
        (psi.diff(y, 2) - y * psi, {}, "no symbol hbar"),
        (schroedinger(y), {"hbar": k}, "just one parameter"),
        (schroedinger(y), {"hbar": "hbar"}, "text is not taken"),
        (hbar * psi.diff(y, 2) - y * psi, {}, "no two terms balance"),
        (schroedinger(sp.exp(hbar * y)), {}, r"'exp\(hbar\*y\)' is no whole power"),
        (schroedinger(y + sp.sqrt(hbar)), {}, "is no whole power"),
        (operator([y**2, -2 * y, 1]), {}, "repeated root"),
        (operator([0, 0, -y, 0, 1]), {}, "repeated root"),
        (operator([1 - sp.sin(y) ** 2, 2 * sp.cos(y), 1]), {}, "repeated root"),
        (schroedinger(2 * sp.cosh(y) - sp.exp(y) - sp.exp(-y)), {}, "cannot decide whether"),
        (schroedinger(1 / (sp.sin(y) ** 2 + sp.cos(y) ** 2 - 1)), {}, "is zero"),
        (schroedinger(abs(y)), {}, r"cannot work with 'Abs\(y\)'"),
        (schroedinger(V.subs(y, y**2)), {}, "plain y"),
        (schroedinger(sp.Symbol("y", positive=True)), {}, "two symbols named 'y'"),
        (schroedinger(sp.zoo * y), {}, "not finite"),
        (schroedinger((1 + y) ** 10**5), {}, "too large"),
        (schroedinger(y**10**9 - 1), {}, "degree over"),
        (schroedinger(y**4 + a * y**2 + k * y + theta), {"order": 200}, "over 1000000 terms"),
        (schroedinger(y + sp.O(hbar**2)), {"order": 1}, "hides S_n from n = 1 on; ask for order=0"),
        (hbar * psi.diff(y) - y * psi + sp.O(hbar**2), {"order": 0}, "hides S_n from n = 0 on"),
        (schroedinger(y) + sp.O(hbar**2), {}, "swallow every derivative"),
        (schroedinger(y + sp.O(y**2)), {}, "is no order in hbar"),
        (schroedinger(y + sp.O(1 / hbar, (hbar, sp.oo))), {}, "is no order in hbar"),
        (sp.sqrt(k) * psi.diff(y) - psi, {"hbar": sp.sqrt(-k)}, "cannot write the equation in hbar"),
        (hbar * psi.diff((y, k)) - psi, {}, "is a symbol; put a whole number"),
        (schroedinger(0**y), {}, "0 or infinite"),
        (Mathieu(20, Nf=30), {}, "symbolic masses are too many"),
        (Mathieu(1), {"hbar": hbar}, "equation of your own"),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_what_is_outside_is_refused_with_its_cause(ode, options, message):
    with pytest.raises(InputError, match=message):
        riccati(ode, **options)


def test_it_reports_its_progress():
    stages = set()
    token = listener.set(lambda stage, _: stages.add(stage))
    try:
        riccati(schroedinger(V), 3)
    finally:
        listener.reset(token)
    assert stages == {"Riccati recursion", "Writing the terms"}
