"""Equations with flavours: reference values, limits and direct integration, and what refuses them."""

import csv
import json
import math
import pickle
import random
import re
from math import exp, log

import pytest
import sympy as sp
from scipy.integrate import solve_ivp
from support import ROOT, as_mpmath, assert_close, assert_honest, slowly, solver_arguments, with_slow
from support import equation as typed

import symtba
from symtba import ConvergenceError, InputError, Mathieu, check, floquet, instantons, ode, render, riccati, wkb
from symtba.check.flavours import point_rows
from symtba.exact import flavours
from symtba.exact.derivation import TOPICS
from symtba.scope import COMMANDS
from symtba.solvers.baxter.monodromy import Monodromy

CASES = json.loads((ROOT / "tests" / "flavours.json").read_text())["cases"]


def with_masses(r, masses, **values):
    return Mathieu(r, Nf=len(masses), **{f"M{j}": M for j, M in enumerate(masses, 1)}, **values)


def equation_of(case):
    return with_masses(case["r"], case["M"], **{f"c{a}": x for a, x in case["c"].items()})


def number(x):
    return as_mpmath(x["re"]) + 1j * as_mpmath(x.get("im", "0"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"r={case['r']} Nf={len(case['M'])}")
def test_reference_values(case):
    equation, r = equation_of(case), case["r"]
    expected = {int(n): sp.Rational(R) for n, R in case["R"].items()}
    assert expected == wkb(equation, 6).R
    values = {sp.Symbol(f"c{a}"): equation.coefficient(a) for a in range(2, 6)} | {sp.Symbol("r"): sp.S(r)}
    values |= {sp.Symbol(f"M{j}"): M for j, M in enumerate(equation.masses, 1)}
    general = wkb(Mathieu("any", Nf=len(case["M"])), 4).R
    assert all(R.xreplace(values) == expected[n] for n, R in general.items())

    Q = [1, *map(number, case["Q"])]
    (point,), (by_ode,) = (f(equation, case["theta"], digits=28).points for f in (floquet, ode))
    assert by_ode.proved
    for a in range(1, r + 1):
        assert_honest(point.T[a - 1], number(case["T"][a - 1]), 28, floor=1, truth_digits=32)
        assert_honest(point.Q[a - 1], Q[a], 28, truth_digits=32)
        assert_honest(by_ode.Y[a - 1], Q[a] ** 2 / (Q[a - 1] * Q[a + 1]), 28, truth_digits=31)


@pytest.mark.parametrize(("r", "light"), [(1, []), (1, ["1/3"]), (2, ["1/3", "-1/5", "i"])])
def test_a_heavy_flavour_decouples(r, light):
    """At z M = 1/4 the traces tend to those at z = 1/4 with one flavour less, at least as 1/M."""
    moduli, twice_n = {"c2": "-1/2"} | ({"c3": "1/27"} if r == 2 else {}), 2 * r + 1 - len(light)
    limit = floquet(with_masses(r, light, **moduli), 0).points[0].T[0]
    gaps = []
    for M in (10**4, 10**6):
        point = floquet(with_masses(r, [*light, M], **moduli), -sp.log(M) / twice_n).points[0]
        gaps.append(abs(complex(point.T[0]) - complex(limit)))
    assert 0 < gaps[1] < 1e-4 and gaps[0] / gaps[1] > 99


@pytest.mark.parametrize(("P", "M"), [(0.25, 0.375), (0, 0), (0.5, 0.5), (0.25, -1.5)])
def test_the_wronskian_by_direct_integration(P, M):
    """The equation is that of D. Fioravanti, D. Gregori and H. Shu (arXiv:2208.14031), here at theta = 0."""
    L, far = 0.5, 40

    def solution(y, exponent, rate, potential):
        """Integrate to 0 from y, where v = far and dv/dy = rate v. There the solution is e^-v sum c_k v^(exponent - k).

        The equation is (v d/dv)^2 f = (v^2 + sum_j potential[j] v^j) f, and each c_k follows from those before it.
        """
        c = [1]
        for k in range(1, 20):
            lower = sum(x * c[k - 1 + j] for j, x in potential.items() if j <= 0 and k - 1 + j >= 0)
            c.append((lower - (exponent - k + 1) ** 2 * c[-1]) / (2 * k))
        value = sum(c_k * far ** (exponent - k) for k, c_k in enumerate(c))
        slope = rate * sum(c_k * (exponent - k - far) * far ** (exponent - k) for k, c_k in enumerate(c))

        def second_order(y, f):
            return f[1], (P**2 + L * exp(y) + L * M * exp(-y) + L**2 * exp(-2 * y) / 4) * f[0]

        found = solve_ivp(second_order, (y, 0), [value, slope], method="DOP853", rtol=1e-13, atol=1e-30)
        return found.y[:, -1] * exp(-far)

    right = solution(log(far**2 / (4 * L)), -0.5, 0.5, {0: 4 * P**2, -2: 16 * L**2 * M, -4: 16 * L**4})
    left = solution(log(L / (2 * far)), -M - 0.5, -1, {0: P**2, -1: L**2 / 2})
    wronskian = left[1] * right[0] - left[0] * right[1]
    Q = float(ode(Mathieu(1, P=P, Nf=1, M1=M), 0).points[0].Q[0])
    assert wronskian == pytest.approx(2 ** (M + 0.5) * (L**2) ** (-M / 3) * Q, rel=1e-10)


SPECIAL = [
    (1, [0], {"P": 0}),
    (1, [0, 0], {"P": "1/2"}),
    (1, ["1/2"], {"P": 1}),
    (1, ["-1/2", "-1/2"], {"P": "1/3"}),
    (1, ["1+i", "1-i"], {"P": "i/2"}),
    (2, ["1/2", "-3/2", 2], {"p2": 1, "P": 0}),
    (2, [12], {"p2": "1/2", "P": "1/3"}),
    (2, [-9, "i"], {"p2": "1/2", "P": "1/3"}),
    (2, [0, 0, 0, 0], {"p2": 0, "P": 0}),
    (3, ["11/13"], {"c2": "-4/11", "c3": "-18/11", "c4": "-20/11"}),  # here a second saddle shows in Q_4
    (2, ["3/13", "9/13"], {"c2": "-18/13", "c3": "-11/13"}),  # log Q_2 is far smaller than log Q_1
    (3, ["sqrt(2)", "1/3"], {"p2": -2, "p3": -1, "P": "1/2"}),
]


@pytest.mark.parametrize("case", [*SPECIAL[:1], *slowly(*SPECIAL[1:])], ids=str)
def test_zero_equal_half_integer_complex_and_large_masses(case):
    r, masses, moduli = case
    assert check(with_masses(r, masses, **moduli), digits=8, order=2).passed


@pytest.mark.parametrize("masses", [["1/2", "-1/2"], ["3/2", "-3/2", "1/2", "-1/2"]], ids=str)
def test_on_the_higgs_branch_an_eta_is_a_limit(masses):
    """Here 0 is an exponent, and F or G vanishes on a half-line. The values next to it lead up to those on it."""
    near = [f"{masses[0]}+10^-20", *masses[1:]]
    on, off = (floquet(with_masses(2, M, p2="1/2", P=0), 0).points[0] for M in (masses, near))
    for x, z in zip(on.Q + on.eta, off.Q + off.eta):
        assert_close(x, z, 13)
    assert min(abs(complex(eta)) for eta in on.eta) < 1e-14
    with pytest.raises(InputError, match="Q_N vanishes"):
        ode(with_masses(2, masses, p2="1/2", P=0), 0)
    *system, top, _ = point_rows(*solver_arguments(with_masses(2, masses, p2="1/2", P=0), 0), 9)
    assert all(row.passed for row in [*system, top]) and abs(as_mpmath(top.routes["floquet"])) < 1e-9


def test_weak_coupling_names_the_exponents_and_strong_coupling_leaves_them_open():
    roots = sp.Rational(17, 6), sp.Rational(1, 5), sp.Rational(-91, 30)
    weak, strong = floquet(Mathieu(roots=roots, Nf=2, M1=1, M2="i"), [-3, 2]).points
    assert (weak.labels_open, strong.labels_open) == (False, True)
    assert all(abs(complex(x) - complex(root)) < 1e-5 for x, root in zip(weak.exponents, roots))
    assert floquet(Mathieu(1, P="1/2", Nf=1, M1=1), -9).points[0].labels_open  # the roots are an integer apart


def test_the_instanton_series_and_the_mirror_map_give_the_exponents():
    exponents, masses, z = ["1/3", "1/5", "-8/15"], ["1/3", "-1/5", 2], sp.Rational(1, 10**6)
    series, free = instantons(with_masses(2, masses), 6, exponents=exponents), Mathieu(roots=exponents)
    c = {f"c{a}": free.coefficient(a) + sum(x * z**k for k, x in terms.items()) for a, terms in series.c.items()}
    point = floquet(with_masses(2, masses, **c), sp.log(4 * z) / 3, digits=30).points[0]
    assert_close(point.exponents[0], sp.Rational(1, 3), 22)

    x, root = sp.Symbol("x"), sp.Symbol("lamda")
    polynomials = {"chi": [-sp.S(s) for s in exponents], "Mflavour": [*map(sp.S, masses)]}
    functions = {
        sp.Function(name): sp.Lambda(x, sp.prod(x + v for v in values)) for name, values in polynomials.items()
    }
    terms = [s.subs(functions).doit().subs(root, sp.Rational(1, 3)) * z**k for k, s in series.sigma.items()]
    point = floquet(Mathieu(roots=exponents, Nf=3, M1="1/3", M2="-1/5", M3=2), sp.log(4 * z) / 3, digits=30).points[0]
    assert abs(as_mpmath(point.exponents[0]) - as_mpmath(sp.Rational(1, 3) + sum(terms))) < 1e-3 * abs(
        as_mpmath(terms[-1])
    )


def test_the_terms_come_from_the_equation_with_flavours():
    y, theta, M, P = sp.symbols("y theta M1 P")
    psi, equation = sp.Function("psi")(y), Mathieu(1, Nf=1)
    half = sp.exp(-y / 2)
    right = sp.exp(2 * theta + y) * psi / 2 + sp.exp(theta) * half * ((half * psi).diff(y) + M * half * psi) / 2
    ours = equation.differential_equation
    assert sp.expand(ours.lhs - ours.rhs - (psi.diff(y, 2) - P**2 * psi - right)) == 0
    assert riccati(equation, 1).S == riccati(ours, 1, hbar=sp.exp(-theta)).S
    assert list(json.loads(render(riccati(equation, 0), "json"))["equation"].items()) == [("r", 1), ("Nf", 1)]


def test_the_variables_of_the_curve():
    equation = Mathieu(2, u2=1, u3=2, Nf=2, mu1=3, M2=1, hbar="1/2", Lambda=1)
    assert equation.masses == (6, 1) and sp.expand_log(equation.theta - sp.log(2)) == 0
    assert Mathieu(1, Nf=1, hbar="any").masses == (sp.Symbol("mu1") / sp.Symbol("hbar"),)
    assert Mathieu(1, Nf=0) == Mathieu(1) != Mathieu(1, Nf=1)
    assert pickle.loads(pickle.dumps(equation)) == equation == eval(repr(equation))


@pytest.mark.parametrize(
    "words", ["r=2 Nf=2 --digits 5", *slowly("r=any Nf=3 --digits 5", "r=1 Nf=2 hbar=any", "r=1 Nf=1 --digits 25")]
)
def test_the_check_passes_with_samples(cli, words):
    status, out, _ = cli(f"check {words}")
    assert status == 0 and "M1 = " in out.replace("mu1", "M1") and "fit" in out
    assert ("a TBA only for one flavour" in out) == ("Nf=1" not in words)


@pytest.mark.parametrize("k", [2, *slowly(4)])
def test_a_wrong_term_in_stirlings_series_fails_the_check(monkeypatch, k):
    right = flavours.stirling_term
    monkeypatch.setattr(
        flavours, "stirling_term", lambda j: [b * sp.Rational(10**6 + (j == k), 10**6) for b in right(j)]
    )
    failed = {row.quantity[:5] for row in check(Mathieu(1, Nf=1), digits=9).rows if not row.passed}
    assert failed - {"q_1", "m_1"} == {"log Q", "epsil", "q_1^("}


def test_a_wrong_product_fails_the_guard_and_the_check(monkeypatch):
    right, equation = Monodromy.Q_N_by_product, equation_of(CASES[0])
    monkeypatch.setattr(Monodromy, "Q_N_by_product", lambda run: right(run) * 1.000001)
    with pytest.raises(ConvergenceError, match="outside its proved bound"):
        ode(equation, 0)
    assert [row.quantity for row in check(equation, digits=7, order=1).rows if not row.passed] == [
        "Q_system_1(0)",
        "Q_2(0)",
    ]


@pytest.mark.parametrize(
    ("words", "theta", "spoiled", "failing"),
    [
        ("r=2 p2=1/5 P=1/7 Nf=1 M1=1/3", 4, "Q", ["Q_system_1(4)", "Q_system_2(4)", "Q_3(4)"]),
        ("r=1 P=1/5 Nf=2 M1=1/3 M2=1/2", -30, "Q_N_by_product", ["Q_2(-30)"]),
    ],
)
def test_tiny_values_are_compared_in_significant_digits(monkeypatch, words, theta, spoiled, failing):
    arguments = solver_arguments(typed(words), theta)
    rows = [*point_rows(*arguments, 9)]
    assert all(row.passed for row in rows)
    assert min(abs(as_mpmath(row.routes["formula"])) for row in rows) < 1e-20
    right = getattr(Monodromy, spoiled)
    monkeypatch.setattr(Monodromy, spoiled, lambda *given: right(*given) * 1.000001)
    assert [row.quantity for row in point_rows(*arguments, 9) if not row.passed] == failing


def test_the_series_is_given_only_where_it_holds():
    equation = Mathieu(3, Nf=4)
    assert [bool(wkb(equation, 1, node=a).m) for a in (1, 2)] == [True, False]
    with pytest.raises(InputError, match="up to 2"):
        wkb(equation, node=3)
    text = " ".join(render(wkb(Mathieu("any", Nf=4), 1, node=2)).split())
    assert "holds from r = 3 on, and that of eps_2(theta) from r = 4 on" in text


ARGUMENTS = {"instantons": "", "spectrum": "--theta 0"} | dict.fromkeys(["ode", "floquet"], "P=1/3 --theta 0")


@pytest.mark.parametrize("command", with_slow(COMMANDS, "check", "report"))
def test_no_command_ignores_the_flavours(cli, command):
    words = f"{command} r=1 {ARGUMENTS.get(command, 'P=1/3')} --format json Nf=1 M1="
    status, out, err = cli(f"{words}1/3")
    if not COMMANDS[command].flavours:
        remedy = "check tests the TBA of one flavour.*" if command == "tba" else ".*wkb.*instantons"
        assert status == 2 and re.fullmatch(f"symtba: {command} takes no flavours; {remedy}\n", err)
        return
    first, second = ({**json.loads(text), "equation": None} for text in (out, cli(f"{words}1/4").out))
    assert first != second


def test_the_scope_covers_every_command_and_topic(refusal):
    from symtba.cli.commands import commands

    assert set(COMMANDS) == set(commands.commands)
    for topic in TOPICS.keys() - {"flavours"}:
        assert "takes no flavours" in refusal(f"derive {topic} r=1 Nf=1")
    assert "needs their number" in refusal("derive flavours r=1")


def test_the_manual_has_the_same_scope():
    rows = re.findall(
        r"^\| `(\w+)` \| (yes|no)\S* \| (yes|no)\S* \| (yes|no)\S* \|$",
        (ROOT / "docs" / "command-line.md").read_text(encoding="utf-8"),
        re.MULTILINE,
    )
    assert {name: tuple(x == "yes" for x in row) for name, *row in rows} == COMMANDS


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("wkb r=1 Nf=3", "at most Nf=2"),
        ("wkb r=1 Nf=-1", "Nf"),
        ("wkb r=1 Nf=1/2", "Nf"),
        ("wkb r=1 M1=1", "as in Nf=1 M1=1/2"),
        ("wkb r=2 Nf=2 m1=1", "masses are M1..M2"),
        ("wkb r=1 Nf=1 M2=1", "no 'M2'"),
        ("wkb r=1 Nf=1 M1=1 mu1=1", "the same mass"),
        ("wkb r=1 Nf=1 b=2", "flavours need b = 1"),
        ("wkb r=3 Nf=6 --order 100", "limit"),
        ("ode r=1 P=1 Nf=1 --theta 0", "needs a number for M1"),
        ("ode r=1 P=1 Nf=1 M1=-10^12 --theta 0", "limit"),
        ("riccati r=any Nf=1", "needs a number for r"),
        ("riccati r=2 Nf=1 --explicit", "leave out explicit"),
        ("instantons r=any Nf=1", "needs a number for r"),
    ],
)
def test_refusals(refusal, words, message):
    assert message in refusal(words)


@pytest.mark.parametrize("form", ["text", "latex", "mathematica", "python", "json", "csv"])
def test_every_format_with_only_and_scans(cli, form):
    for words in (
        "wkb r=1 P=1/3 Nf=2 M1=0:1:1 M2=1/5 --only q",
        "floquet r=1 P=1/3 Nf=1 re_M1=0:1:1 im_M1=1 --theta 0 --only T",
        "instantons r=1 Nf=1 M1=2 --exponents 1/3 --only F",
    ):
        status, out, _ = cli(f"{words} --format {form}")
        assert status == 0 and len(out.splitlines()) > 2


def test_the_terms_have_no_tilde_as_there_is_no_shifted_equation():
    assert r"\tilde" in render(riccati(Mathieu(2), 0), "latex")
    assert r"\tilde" not in render(riccati(Mathieu(2, Nf=3), 0), "latex")


def test_the_note_on_the_last_rows_holds_for_each_of_them():
    result = check(with_masses(2, ["1/3", "-1/5"], p2="1/2", P="1/3"))
    required = [row.digits_required for row in result.rows[-3:]]
    assert f"between {min(required)} and {max(required)} digits" in result.notes[-1]


def test_the_number_of_flavours_can_be_scanned():
    points = symtba.scan(wkb, 1, Nf=[0, 1, 2, 3], order=1).points
    assert [len(x.result.equation.masses) for x in points[:3]] == [0, 1, 2] and "at most" in points[3].error


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_property_the_series_is_that_of_baxters_equation(seed):
    rng = random.Random(seed)
    r = rng.randint(1, 3)
    masses = [sp.Rational(rng.randint(-20, 20), 13) for _ in range(rng.randint(1, 2 * r))]
    moduli = {f"c{a}": sp.Rational(rng.randint(-20, 20), 11) for a in range(2, r + 2)}
    assert check(with_masses(r, masses, **moduli), digits=6, order=4).passed


def test_an_eta_that_vanishes_has_no_logarithm_in_a_table(cli):
    for words in ("P=1/5 --theta -2", "P=1/10:1/5:1/10 --theta -2"):
        status, out, _ = cli(f"floquet r=1 Nf=2 M1=-7/10 M2=3/10 {words} --format csv")
        row = list(csv.DictReader(out.splitlines()))[-1]
        assert (status, row["eta_1_re"], row.get("log_eta_1_re", "")) == (0, "0", "")
        assert float(row["log_eta_2_re"]) == pytest.approx(math.log(-float(row["eta_2_re"])))
    assert cli("floquet r=1 Nf=2 M1=-7/10 M2=3/10 P=1/10:1/5:1/10 --theta -2").status == 0


def test_a_series_that_vanishes_passes_the_check(cli):
    assert "Passed" in cli("check roots=-1/2+I,1/2-I Nf=2 M1=-I M2=1-I").out


def test_a_number_beyond_all_decimals_is_refused(refusal):
    assert "too small to write" in refusal("floquet r=1 P=1/5 Nf=1 M1=10^20 --theta -17")


@pytest.mark.parametrize("command", ["floquet --theta 0", "check"])
def test_masses_that_hold_two_exponents_together_are_named(refusal, command):
    assert "hold two exponents together at every theta" in refusal(f"{command} r=1 P=1/2 Nf=2 M1=0 M2=1")


def test_exponents_that_are_only_close_are_found():
    point = symtba.floquet(Mathieu(1, P="1/2+10^-60", Nf=2, M1=0, M2=1), 0).points[0]
    assert_close(point.Q[0], 1, 14)


def test_long_sums_of_masses_stay_whole_in_the_series():
    symbolic = symtba.riccati(Mathieu(3, p2=1, p3=2, P=3, Nf=6), 1)
    masses = {f"M{j}": sp.Rational(j * j, 7) for j in range(1, 7)}
    numerical = symtba.riccati(Mathieu(3, p2=1, p3=2, P=3, Nf=6, **masses), 1)
    point = {symbolic.S[-1]: 1, sp.Symbol("y"): 0}  # on the curve
    assert symbolic.S[1].xreplace(point).subs(masses) == numerical.S[1].xreplace(point)
    assert sp.expand(symbolic.ode.subs(masses) - numerical.ode) == 0


@pytest.mark.parametrize(
    "words", ["r=2 Nf=3", *slowly("r=3 Nf=4", "r=2 Nf=2 hbar=any", "r=any Nf=2", "r=3 Nf=3 M1=1/2")]
)
def test_the_power_sums_expand_to_the_long_form(words):
    short, long = (symtba.wkb(typed(words), 4, power_sums=x) for x in (True, False))
    for n, R in long.R.items():
        assert not any(x.name[0] in "Mm" for x in short.R[n].free_symbols)
        assert sp.cancel(short.R[n].subs(short.power_sums) - R) == 0
    assert not long.power_sums


def test_the_page_defines_the_power_sums_that_it_uses(cli, refusal):
    out = cli("wkb r=3 Nf=4 --power-sums --only q[1]").out
    assert "s2 = M1^2 + M2^2 + M3^2 + M4^2" in out and "s3" not in out
    assert "give Nf" in refusal("wkb r=3 --power-sums")
    with pytest.raises(symtba.InputError, match="s1"):
        symtba.wkb(symtba.Mathieu(2, Nf=2, p2=sp.Symbol("s1")), power_sums=True)
