import re
from importlib import import_module

import paper
import pytest
import sympy as sp
from flint import arb
from spoiling import failed_rows, spoil_leading_terms
from support import equation, slowly

from symtba import Mathieu, check, limits
from symtba.solvers.inputs import inputs_of
from symtba.solvers.ode import RouteChoice

series, discrete = import_module("symtba.numeric.wkb"), import_module("symtba.solvers.tba.solution")
SMALL = sp.Rational(1, 10**10)


@pytest.mark.parametrize("words", paper.TABLES)
def test_tables_of_the_paper_by_every_route(words):
    eq = equation(words)
    result = check(eq)
    assert result.passed
    assert min(row.digits_agreed for row in result.rows) >= 12
    assert [(row.quantity, *row.routes) for row in result.rows[:-1]] == [
        ("c_eff", "formula", "wkb", "tba"),
        *((f"q_1^({n})", "wkb", "recursion", "tba") for n in (1, 2, 3)),
        *((f"m_1^({n})", "wkb", "recursion", "tba") for n in (1, 2, 3)),
        *((f"m_2^({n})", "wkb", "tba") for n in (1, 2, 3)),
        *((f"R_{n}", "wkb", "operators") for n in (1, 2, 3)),
        *((f"{name}_{a}(0)", "tba", "ode", "floquet") for name in ("log Q", "epsilon", "Y") for a in range(1, eq.N)),
        (f"Q_{eq.N}(0)", "formula", "ode", "floquet"),
        (f"T_{eq.N}(0)", "formula", "floquet"),
        ("q_1", "wkb", "ode"),
        ("m_1", "wkb", "ode"),
    ]
    assert list(result.rows[-1].routes) == ["wkb", "ode"]


@pytest.mark.parametrize(
    "case",
    [
        ("r=3", "2", "q_2^(1) m_2^(1) q_2 m_2"),
        *slowly(
            ("r=2 b=2/3", "all", "q_1^(1) m_1^(1) q_2^(1) m_2^(1) q_1 m_1 q_2 m_2"),
            ("r=2 p2=i P=1+i", [2, 1], "q_1^(1) m_1^(1) q_2^(1) m_2^(1) q_2 m_2 q_1 m_1"),
            ("r=2 Nf=1", "all", "q_1^(1) q_1 m_1 q_2 m_2"),
            ("r=2 Nf=2", "all", "q_1^(1) q_1 m_1 q_2"),
            ("r=2 Nf=4", "all", "q_1^(1) q_1"),
        ),
    ],
)
def test_the_nodes_choose_the_rows_of_coefficients(case):
    words, node, listed = case
    result = check(equation(words), order=1, node=node, digits=8)
    assert result.passed
    assert [row.quantity for row in result.rows if row.quantity[:2] in ("q_", "m_")] == listed.split()


@pytest.mark.parametrize(("name", "rows"), [("potential_integral", {"q_1", "m_1"}), ("mass_factor", {"m_1"})])
def test_the_ode_alone_notices_a_wrong_leading_term(monkeypatch, name, rows):
    right = getattr(series, name)
    monkeypatch.setattr(series, name, lambda x, *rest: right(x, *rest) * (1 + SMALL if x < 0 else 1))
    result = check(Mathieu(2, p2="1/2", P="1/3"), order=1)
    assert {row.quantity for row in result.rows if not row.passed and "ode" in row.routes} >= rows


def test_leading_terms_that_would_take_long_are_left_out_with_a_note(monkeypatch):
    monkeypatch.setattr(import_module("symtba.check.leading"), "_MOST_SECONDS", 0)
    result = check(Mathieu(1, P=1), order=1, digits=4)
    assert result.passed and "q_1" not in [row.quantity for row in result.rows]
    assert any("left out for the leading" in note for note in result.notes)


@pytest.mark.parametrize(
    "words",
    [
        "r=1 P=0",
        "r=1 P=10",
        "roots=1,0,-1",
        "roots=1/2,1/10,-3/5 b=1/3",
        "roots=1/2,1/10,-3/5 b=3",
        "roots=3/4,1/4,-1/3,-2/3 b=2/3",
        "r=1 u2=1 hbar=2 Lambda=3",
    ],
)
@pytest.mark.slow
def test_real_roots(words):
    result = check(equation(words), digits=20, order=5, theta=["-2", "1/2+i"])
    assert result.passed
    assert sum({"tba", "ode"} <= set(row.routes) for row in result.rows) >= result.equation.r


@pytest.mark.slow
@pytest.mark.parametrize("words", ["r=1 P=i", "r=2 p2=0 P=1", "r=3 p2=1+2i p3=sqrt(2) P=1", "r=2 p2=0 P=1 b=2/3"])
def test_non_real_roots(cli, words):
    status, out, _ = cli(f"check {words} --digits 15 --order 5")
    assert status == 0
    assert ("The TBA does not apply" in out) == ("b=" in words) == (out.count("TBA") == 1)
    assert "agree to 15 digits" in out


@pytest.fixture
def no_tba_with_zeros(monkeypatch):
    monkeypatch.setattr(import_module("symtba.check"), "_SECONDS_FOR_ZEROS", 0)


def spoil(monkeypatch, n, change):
    """Change the R_n that `wkb` exports. The second recursion is asked for by name, and stays right."""
    right = series.average_polynomials

    def wrong(eq, order, by):
        R = right(eq, order, by)
        return R if by else R | {n: change(R[n])}

    monkeypatch.setattr(series, "average_polynomials", wrong)


@pytest.mark.slow
def test_a_wrong_sign_fails(cli, monkeypatch):
    spoil(monkeypatch, 2, lambda R: -R)
    assert "q_1^(2)" in failed_rows(cli, "r=2 p2=1/2 P=1/3")
    assert "FAILED" in cli("check r=2 p2=1/2 P=1/3").out
    assert cli("report r=2 p2=1/2 P=1/3").status == 1


@pytest.mark.parametrize("n", range(1, 8))
@pytest.mark.parametrize("words", ["r=2 p2=0 P=1", "r=1 P=1+i b=2/3"])
@pytest.mark.slow
def test_the_ode_alone_feels_each_coefficient(cli, monkeypatch, words, n):
    spoil(monkeypatch, n, lambda R: R + sp.Rational(1, 10**11))
    assert any(quantity.startswith("log Q_1") for quantity in failed_rows(cli, f"{words} --order 7"))


@pytest.mark.parametrize(("index", "row"), [(0, "log Q_1(0)"), (1, "c_eff")], ids=["varphi", "phi"])
def test_a_wrong_kernel_fails(cli, monkeypatch, index, row):
    right = discrete.mode_kernels

    def wrong(*given, **named):
        kernels = list(right(*given, **named))
        kernels[index] = [x * (1 + arb(10) ** -10) for x in kernels[index]]
        return kernels

    for module in (discrete, import_module("symtba.solvers.tba.convolution")):
        monkeypatch.setattr(module, "mode_kernels", wrong)
    assert row in failed_rows(cli, "r=2 p2=1/2 P=1/3")


@pytest.mark.parametrize(("index", "row"), [(0, "log Q_1(0)"), (1, "q_1^(1)")], ids=["q", "m"])
def test_a_wrong_mass_fails(cli, monkeypatch, index, row):
    spoil_leading_terms(monkeypatch, index, arb(10) ** -10)
    assert row in failed_rows(cli, "r=2 p2=1/2 P=1/3")


@pytest.mark.parametrize("words", ["r=4", "r=4 p2=1 p3=1/2 p4=0 P=1 b=4/5"], ids=["with the TBA", "without"])
@pytest.mark.parametrize(
    ("factor", "where", "rows"),
    [
        ("mass_factor", (2,), {f"m_{a}^(2)" for a in (1, 2, 3, 4)}),
        ("node_factor", (2, 2), {"q_2^(2)", "m_2^(2)"}),
        ("node_factor", (1, 4), {"q_4^(1)", "m_4^(1)"}),
        ("node_factor", (-1, 3), {"q_3", "m_3"}),
    ],
)
@pytest.mark.slow
def test_a_wrong_factor_at_any_node_fails(cli, monkeypatch, words, factor, where, rows):
    right = getattr(series, factor)
    for module in (series, import_module("symtba.exact.integrals")):
        monkeypatch.setattr(module, factor, lambda *x: right(*x) * (7 if x[: len(where)] == where else 1))
    assert failed_rows(cli, f"{words} --order 2 --digits 5") == rows


@pytest.mark.parametrize("b", ["1", "4/5"])
def test_a_wrong_pseudoenergy_or_y_fails(cli, monkeypatch, b):
    words, right = f"r=1 P=1/5 b={b} --theta 3/2 --digits 6", discrete.Solution.at
    with monkeypatch.context() as patch:
        patch.setattr(discrete.Solution, "at", lambda *given: (right(*given)[0], [x * 1.001 for x in right(*given)[1]]))
        assert failed_rows(cli, words) == {"epsilon_1(3/2)", "Y_1(3/2)"}
    module = import_module("symtba.numeric.tba")
    right_Y = module._Y
    monkeypatch.setattr(module, "_Y", lambda *given: right_Y(*given) * 1.001)
    assert failed_rows(cli, words) == {"Y_1(3/2)"}


def test_a_tba_that_only_falls_short_is_left_out(monkeypatch):
    refinement = import_module("symtba.solvers.tba.refinement")
    front = import_module("symtba.numeric.tba")
    choose = front.choose_grid
    monkeypatch.setattr(front, "choose_grid", lambda inputs, digits, order: choose(inputs, digits / 3, order))
    monkeypatch.setattr(refinement, "_MOST_GRIDS", 2)
    result = check(Mathieu(1, P="1/5"), digits=30, order=1)
    assert result.passed and "digits short" in result.notes[0]
    assert not any("tba" in row.routes for row in result.rows)


def test_a_wrong_ode_fails(cli, monkeypatch):
    solution = import_module("symtba.solvers.taylor.subdominant").Subdominant
    right = solution._start
    monkeypatch.setattr(solution, "_start", lambda *given: [x * (1 + arb(10) ** -10) for x in right(*given)])
    assert {"log Q_1(0)", "log Q_2(0)", "Q_3(0)"} <= failed_rows(cli, "r=2 p2=1/2 P=1/3")


@pytest.mark.parametrize("route", ["taylor.taylor_route", "baxter.monodromy"])
def test_at_non_real_roots_a_wrong_term_in_either_route_fails(cli, monkeypatch, no_tba_with_zeros, route):
    """The wrong modulus keeps Q_N = 1, so only the other route can tell."""
    module = import_module(f"symtba.solvers.{route}")
    right, other = module.q_functions, inputs_of(equation("r=2 p2=1e-9 P=1"))
    monkeypatch.setattr(module, "q_functions", lambda _, *rest, **named: right(other, *rest, **named))
    assert {"log Q_1(0)", "log Q_2(0)"} <= failed_rows(cli, "r=2 p2=0 P=1")


def test_a_wrong_series_in_baxters_equation_fails(cli, monkeypatch, no_tba_with_zeros):
    minimal = import_module("symtba.solvers.baxter.minimal")
    right = minimal.series
    monkeypatch.setattr(minimal, "series", lambda *given: [h * (1 + arb(10) ** -10) for h in right(*given)])
    assert "T_3(0)" in failed_rows(cli, "r=2 p2=0 P=1")  # Q_a is stationary under this one

    def one_wrong_term(*given):
        first, second, *rest = right(*given)
        return [first, second + arb(10) ** -5, *rest]

    monkeypatch.setattr(minimal, "series", one_wrong_term)
    assert {"log Q_1(0)", "Q_3(0)", "T_3(0)"} <= failed_rows(cli, "r=2 p2=0 P=1")


def test_a_route_that_is_left_out_is_named(cli, monkeypatch):
    monkeypatch.setattr(RouteChoice, "by_baxter", lambda *_, **__: None)
    out = " ".join(cli("check r=1 P=1 --theta 0 i").out.split())
    assert "left out at theta = 0, where it would take too long." in out
    assert "left out at theta = I, where it would take too long, so no second route checks log Q_a there." in out


def test_a_high_order_is_felt_at_a_moderate_theta(cli, monkeypatch, no_tba_with_zeros):
    assert cli("check r=1 P=i --order 40").status == 0
    spoil(monkeypatch, 39, lambda R: R * (1 + SMALL))
    (quantity,) = failed_rows(cli, "r=1 P=i --order 40") - {"q_1^(39)", "m_1^(39)"}
    assert sp.sympify(quantity.removeprefix("log Q_1")) < 7


def test_a_rounded_float_is_checked_as_far_as_it_goes():
    assert check(Mathieu(1, P=1 / 3), digits=15).passed


def test_the_most_digits_are_not_refused_for_one_more(monkeypatch):
    monkeypatch.setattr(limits, "SOLVER_DIGITS", 14)
    assert check(Mathieu(1, P="1/5"), digits=14).passed


def test_at_non_real_roots_every_coefficient_has_a_row_in_which_two_recursions_meet(
    cli, monkeypatch, no_tba_with_zeros
):
    rows = check(equation("r=2 p2=1+i P=1"), order=5).rows
    assert [(row.quantity, *row.routes) for row in rows[1:6]] == [
        (f"q_1^({n})", "wkb", "recursion") for n in range(1, 6)
    ]
    averages = import_module("symtba.exact.averages")
    for name, right in averages.RECURSIONS.copy().items():
        with monkeypatch.context() as patch:
            patch.setitem(averages.RECURSIONS, name, lambda *given, right=right: right(*given) | {2: sp.S.One})
            assert "q_1^(2)" in failed_rows(cli, "r=2 p2=i P=1")


@pytest.mark.parametrize(
    "words", ["r=1", "r=5", "r=3 p2=-2", "r=3 P=1", "r=3 p2=-3 p3=0", "r=2 b=any", "r=any", "r=any c3=1/9"]
)
@pytest.mark.slow
def test_symbols_get_samples_with_real_roots(words):
    result = check(equation(words))
    assert result.passed and result == check(equation(words))
    assert len(result.samples) == (3 if "r=any" in words else 1)
    assert all("tba" in row.routes for row in result.rows if "^(" in row.quantity)
    assert all(sample["b"] != 1 for sample in result.samples if "b=any" in words)


def test_the_printed_sample_repeats_the_check(cli):
    out = cli("check r=3 p2=-2").out
    values = re.search(r"sample values (.*)\.\n", out)[1]
    repeated = cli(["check", "r=3", "p2=-2", values]).out
    assert set(repeated.splitlines()[1:]) <= set(out.splitlines())


@pytest.mark.slow
def test_samples_where_the_roots_cannot_be_real_or_the_symbols_are_the_users():
    x, M = sp.symbols("x M")
    for eq in (Mathieu(3, p2=1), Mathieu(2, p2="i"), Mathieu(2, p2=x**2 + M), Mathieu(roots=[x, M, -x - M])):
        result = check(eq)
        assert result.passed and 0 not in result.samples[0].values()


@pytest.mark.parametrize(
    ("words", "n", "term"),
    [
        ("r=5 --order 7", 7, "p2*p3**2/10**30"),
        ("r=5 --order 7", 5, "P**6/1000"),
        ("r=3 p2=1", 2, "p3**2 - p3"),
        ("r=2 b=any", 1, "(b - 1/b)**2"),
        ("r=any --order 4", 4, "c5"),
        ("r=any", 1, "(r - 2)*(r - 3)"),
    ],
)
@pytest.mark.slow
def test_one_wrong_term_in_an_exported_formula_fails(cli, monkeypatch, words, n, term):
    spoil(monkeypatch, n, lambda R: R + sp.sympify(term))
    assert f"q_1^({n})" in failed_rows(cli, words)


@pytest.mark.parametrize("factor", ["potential_integral", "mass_factor"])
def test_a_factor_that_is_wrong_only_in_its_symbolic_form_fails(cli, monkeypatch, factor):
    right = getattr(series, factor)
    monkeypatch.setattr(series, factor, lambda *x: right(*x) * (1 + SMALL * 100 * int(x[-1].is_Symbol)))
    assert "m_1^(2)" in failed_rows(cli, "r=2 b=any")


@pytest.mark.slow
def test_a_report_with_symbols_is_checked(cli, monkeypatch):
    assert "sample values" in cli("report r=2").out
    spoil(monkeypatch, 2, lambda R: -R)
    assert cli("report r=2").status == 1


@pytest.mark.parametrize("words", ["r=2 p2=10^16", "r=1 b=1+i"])
@pytest.mark.slow
def test_a_report_that_cannot_be_checked_says_so(cli, words):
    status, out, _ = cli(f"report {words} --order 1")
    assert status == 0 and "were not checked" in out
    assert cli(f"report {words} --order 1 --digits 5").status == 2
