"""The closed Q-system and the TBA of one flavour in the check, and the rows of the coefficients for any flavours."""

import random
import re
from dataclasses import replace

import pytest
import sympy as sp
from support import assert_honest, slowly
from support import equation as typed

from symtba import Mathieu, check, derive, ode, render, wkb
from symtba.check import Plan, fit
from symtba.check import one_flavour as rows_of
from symtba.equation import theta
from symtba.exact import notation as nt
from symtba.exact.derivation import mirror
from symtba.exact.derivation import one_flavour as printed
from symtba.exact.derivation.steps import a
from symtba.solvers.inputs import Theta, inputs_of
from symtba.solvers.one_flavour import substitution

SU2, SU3 = "roots=3/10,-3/10 M1=1/5", "roots=7/10,-1/5,-1/2 M1=1/5"


def one_flavour(words):
    return typed(f"{words} Nf=1")


def by_tba(equation, digits=4, order=2, thetas=(0,)):
    return rows_of.by_tba(equation, inputs_of(equation), [Theta(sp.S(x)) for x in thetas], digits, order)


def system_rows(equation, x="-1/3"):
    return list(rows_of.system_rows(equation, inputs_of(equation), Theta(sp.S(x)), 15))


def zeros(found):
    counts = re.findall(r"(\d+) of ([QR]_\d+)", " ".join(found.notes))
    return {name: int(count) for count, name in counts}


def assert_holds(equation, found):
    assert [row.passed for row in found.rows] == [True] * 2 * equation.r, found.notes
    exact = wkb(equation, max(found.moments), digits=30).q_numbers
    for n, moment in found.moments.items():
        assert_honest(moment, exact[n].value, 3, floor=1, truth_digits=28)


def test_the_rows_of_the_check():
    result = check(one_flavour(SU2), digits=5)
    routes = {row.quantity: " ".join(row.routes) for row in result.rows}
    assert result.passed and len(result.notes) == 1
    assert routes["QR_system_1^+(I/5)"] == routes["QR_system_1^-(I/5)"] == "formula floquet"
    assert routes["epsilon_1^+(0)"] == routes["epsilon_1^-(0)"] == "tba floquet"
    assert [routes[f"q_1^({n})"] for n in (1, 2, 3)] == ["wkb fit tba", "wkb fit tba", "wkb fit"]
    assert r"\varepsilon_{1}^{-}(0)" in render(result, "latex", only="epsilon")


@pytest.mark.slow
@pytest.mark.parametrize(
    "words",
    [
        SU3,
        "roots=3/5,1/7,-1/7,-3/5 M1=-1/7",
        "roots=1/5,-1/5 M1=0",
        "roots=1/5,-1/5 M1=-1/4",
        "roots=1/5,-1/5 M1=1/5+i/2",
        "roots=2/5+i/9,-2/5-i/9 M1=-2i",
        "roots=0,0 M1=1/5",
        "roots=0,0,0 M1=0",
        "roots=1/5,1/5,-2/5 M1=-1/5",
    ],
)
def test_the_tba_holds_without_zeros(words):
    equation = one_flavour(words)
    assert_holds(equation, by_tba(equation, 6, 6))
    assert all(row.passed for row in system_rows(equation))


@pytest.mark.parametrize(
    "case",
    [
        ("roots=3/10,-3/10 M1=1", {"R_1": 1}),
        *slowly(
            ("roots=3/10,-3/10 M1=-1", {"Q_1": 1}),
            ("roots=1,-1 M1=7/5", {"R_1": 2}),
            ("roots=2,-1/10,-19/10 M1=11/20", {"R_1": 2}),
            ("roots=3/2,1/3,-1/4,-19/12 M1=0", {"Q_3": 2, "R_1": 2}),
        ),
    ],
)
def test_zeros_are_counted_and_leave_no_row(case):
    words, counts = case
    found = by_tba(one_flavour(words))
    assert zeros(found) == counts and not found.rows and not found.moments
    assert all(row.passed for row in system_rows(one_flavour(words)))


@pytest.mark.slow
def test_with_a_zero_the_tba_would_fail_and_the_check_gives_no_verdict_on_it(monkeypatch, cli):
    status, out, _ = cli("check roots=3/10,-3/10 Nf=1 M1=1 --digits 4")
    assert status == 0 and "neither passes nor fails" in " ".join(out.split()) and "From TBA" not in out
    monkeypatch.setattr(rows_of.Substitution, "zeros", lambda *_: {})
    found = by_tba(one_flavour("roots=3/10,-3/10 M1=1"))
    assert [row.passed for row in found.rows] == [False, False]


@pytest.mark.slow
def test_a_zero_enters_from_the_left_as_the_mass_grows():
    """The leading power of R_1 far to the left has the factor 1/Gamma(1/2 + P - M), which changes its sign."""
    for M in ("7/10", "79/100"):
        equation = one_flavour(f"roots=3/10,-3/10 M1={M}")
        assert_holds(equation, by_tba(equation))
    assert zeros(by_tba(one_flavour("roots=3/10,-3/10 M1=81/100"))) == {"R_1": 1}
    left, right = ode(one_flavour("roots=3/10,-3/10 M1=-81/100"), [-8, 1]).points
    assert left.Q[0].value < 0 < right.Q[0].value


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_seeded_equations(seed):
    """Odd seeds have a complex mass."""
    rng, r = random.Random(seed), 1 + seed // 2
    gaps = [sp.Rational(rng.randint(5, 35), 100) for _ in range(r)]
    roots = [sum(gaps[:k], sp.S.Zero) for k in range(r + 1)]
    M = sp.Rational(rng.randint(-20, 20), 100) + sp.I * sp.Rational(rng.randint(-30, 30), 100 * r) * (seed % 2)
    equation = Mathieu(roots=[x - sum(roots) / (r + 1) for x in roots], Nf=1, M1=M)
    assert_holds(equation, by_tba(equation, 3))
    assert all(row.passed for row in system_rows(equation))


@pytest.mark.slow
def test_points_far_out_and_off_the_axis():
    found = by_tba(one_flavour(SU2), thetas=(-9, "5/2", "5/2+I"))
    assert [row.quantity for row in found.rows if row.passed] == [
        f"epsilon_1^{sign}({x})" for x in ("-9", "5/2") for sign in "+-"
    ]


@pytest.mark.slow
def test_integrals_that_have_not_converged_give_no_row(monkeypatch):
    monkeypatch.setattr(substitution, "_MOST_HALVINGS", 0)
    found = by_tba(one_flavour(SU3), 6)
    assert "converge too slowly" in found.notes[0] and not found.rows and not found.moments


def test_what_would_take_long_is_left_out(monkeypatch):
    assert "would take long" in by_tba(one_flavour(SU3), 200).notes[0]
    assert "would take long" in by_tba(one_flavour("roots=40i,-40i M1=0"), 12).notes[0]
    monkeypatch.setattr(fit, "_MOST_SECONDS", 0)
    result = check(Mathieu(1, Nf=2), digits=3, order=1)
    assert result.passed and "The fit of the q_1^(n) is left out" in result.notes[1]


@pytest.mark.slow
def test_one_wrong_entry_of_a_kernel_fails_its_row_and_stops_the_derivation(monkeypatch):
    right = printed.kernel

    def wrong(equation, sign, source):
        only_there = (a - 1) * (2 - nt.a_prime) if (sign, source) == (1, -1) else 0
        return right(equation, sign, source) * (1 + only_there * sp.Rational(1, 100))

    monkeypatch.setattr(printed, "kernel", wrong)
    assert [row.quantity for row in by_tba(one_flavour(SU3)).rows if not row.passed] == ["epsilon_2^+(0)"]
    with pytest.raises(Exception, match="the kernel has these residues"):
        derive(Mathieu(2, Nf=1))


@pytest.mark.parametrize("name", ["elementary_kernel", *slowly("mass", "leading_coefficient")])
def test_a_wrong_part_of_the_tba_fails_its_rows(monkeypatch, name):
    right = getattr(printed, name)
    monkeypatch.setattr(printed, name, lambda equation: right(equation) * sp.Rational(101, 100))
    assert [row.passed for row in by_tba(one_flavour(SU2)).rows] == [False, False]


@pytest.mark.slow
def test_a_wrong_moment_fails_the_rows_of_the_coefficients(monkeypatch):
    right = printed.moment
    monkeypatch.setattr(printed, "moment", lambda equation: -right(equation))
    assert [row.quantity for row in check(one_flavour(SU2), digits=4).rows if not row.passed] == ["q_1^(1)", "q_1^(2)"]


@pytest.mark.parametrize("x", ["-1/3", "2"])
def test_a_wrong_phase_fails_the_q_system_even_where_its_sides_are_tiny(monkeypatch, x):
    right = mirror.twist
    monkeypatch.setattr(mirror, "twist", lambda equation: -right(equation))
    assert [row.passed for row in system_rows(one_flavour(SU3), x)] == [False] * 4


@pytest.mark.parametrize("case", [("r=1 Nf=2", 2), *slowly(("r=2 Nf=1 M1=1", 1), ("r=2 Nf=3 P=1+i M1=i", 3))])
def test_one_wrong_coefficient_fails_its_own_row(case):
    words, n = case
    series = wkb(typed(words), 3)
    wrong = replace(series, R={**series.R, n: series.R[n] + sp.Rational(1, 10**4)})
    rows = Plan(typed(words), 6, 3, ()).run(wrong).rows
    assert [row.quantity for row in rows if "fit" in row.routes and not row.passed] == [f"q_1^({n})"]


def test_the_kernels_of_su2():
    """D. Fioravanti, D. Gregori and H. Shu, arXiv:2208.14031."""
    formulas = derive(Mathieu(1, Nf=1)).formulas
    for name, sign in (("plus_plus", 1), ("minus_minus", 1), ("plus_minus", -1), ("minus_plus", -1)):
        assert sp.cancel(formulas[f"flavour_phi_{name}"] - sp.sqrt(3) / (2 * sp.pi * (2 * sp.cosh(theta) + sign))) == 0
    assert formulas["flavour_m"] == sp.sqrt(3) * nt.q_a(1)


@pytest.mark.parametrize("r", [2, *slowly(3, "any")])
def test_the_check_has_the_formulas_that_are_printed(r):
    equation = Mathieu(r, Nf=1)
    formulas = derive(equation).formulas
    assert sum(name.startswith("flavour_QR") for name in formulas) == (2 if r == "any" else 2 * r)
    for sign, word in mirror.SIGNS.items():
        node, ending = (a, "") if r == "any" else (r, f"_{r}")
        assert formulas[f"flavour_QR_{word}{ending}"].args == mirror.sides_at(equation, sign, node)
        assert formulas[f"flavour_TBA_{word}"].rhs == printed.tba(equation, sign)
        for source, other in mirror.SIGNS.items():
            assert formulas[f"flavour_phi_{word}_{other}"] == printed.kernel(equation, sign, source)
    assert formulas["flavour_K"] == printed.elementary_kernel(equation)
    assert formulas["flavour_q_moment"] == printed.moment(equation)


@pytest.mark.parametrize("M", ["0", *slowly("1/2", "-3", "i", "10^30", *sp.symbols("mu a kappa"))])
def test_the_derivation_takes_any_mass(M):
    assert "flavour_TBA_minus" in derive(Mathieu(1, Nf=1, M1=M)).formulas


def test_a_selection_gives_the_shift_of_the_flavoured_equation():
    text = render(derive(Mathieu(1, Nf=1)), "latex", only="flavour_QR_plus_1")
    assert "shifted by 2*i*pi*x/(2*r + 1)" in text and "mirrored equation" in text and "Qhat" not in text
