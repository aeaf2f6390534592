"""The TBA for non-real roots."""

import json
import pickle
import random
from importlib import import_module

import numpy as np
import pytest
import sympy as sp
from flint import arb
from spoiling import failed_rows, spoil_leading_terms
from support import REFERENCE, as_mpmath, assert_close, assert_honest, equation, mp, slowly

from symtba import ConvergenceError, Mathieu, check, derive, limits, ode, render, tba, wkb
from symtba.exact import notation as nt
from symtba.solvers.tba_zeros import equations
from symtba.solvers.tba_zeros.start import Start

ZEROS = REFERENCE["computed"]["rightmost zeros in theta"]
ON_THE_EDGE = "r=2 p2=-1.39894865 P=1"  # a pair of zeros of Q_2 is within 1e-9 of it
slow = pytest.mark.slow


def assert_solved(eq, digits=6, order=3, theta=("0", "-1.3", "-30")):
    """Against the exact coefficients, and the proved Q_a."""
    solution, series = tba(eq, digits=digits, order=order, theta=theta), wkb(eq, order)
    assert_honest(solution.c_eff, eq.r - 24 * eq.coefficient(2), digits, floor=1)
    for n in range(1, order + 1):
        assert_honest(solution.q[n], series.q[n], digits, floor=1)
        assert_honest(solution.m[n], series.m[n], digits, floor=1)
    for point, proved in zip(solution.points, ode(eq, theta, digits=digits + 10).points):
        for log_Q, epsilon, Y, true_Q, true_Y in zip(point.log_Q, point.epsilon, point.Y, proved.Q, proved.Y):
            for number, truth in (
                (log_Q, mp.log(as_mpmath(true_Q))),
                (epsilon, mp.log(1 / as_mpmath(true_Y))),
                (Y, true_Y),
            ):
                assert_honest(number, truth, digits, floor=1, truth_digits=digits + 9)
    return solution


@pytest.mark.parametrize(
    "words",
    [
        "r=1 P=i",
        "r=1 P=1/2+3i/8",
        "r=2 p2=1 P=1",
        "r=1 c2=1e-8",  # just past the point where two roots meet
        "roots=1/4+i/1000,1/4-i/1000,-1/2",
        "r=2 p2=-1/4 P=0",  # Q_1 = Q_2, so that the zeros form strings
        "r=2 p2=-1 P=1/1000",  # and nearly so
        *slowly("r=2 p2=-1 P=1/10^9", "r=2 p2=-1 P=1/20", "r=2 p2=-1 P=1/5", "r=2 p2=-1 P=i/100"),
        pytest.param("r=2 c2=1+i c3=1/10^6", marks=slow),  # the strings lie to one side
        pytest.param("r=4 c2=2 c3=0 c4=1/2 c5=1/10^9", marks=slow),
        "r=2 p2=-1.713130334975 P=1",  # two zeros of Q_1 are 3e-7 apart
        pytest.param("r=3 c2=6 c3=0 c4=1", marks=slow),  # Q_2 has close pairs next to the lines of the start's mesh
        pytest.param("r=2 c2=3 c3=0", marks=slow),
        pytest.param("r=4 c2=2 c3=0 c4=1/2 c5=0", marks=slow),
        pytest.param("roots=i,i,-i,-i", marks=slow),
        pytest.param("roots=i/2,i/2,-i", marks=slow),
        pytest.param("roots=1/2+i,-1/2+i,1/2-i,-1/2-i", marks=slow),  # integer gaps
        pytest.param("roots=1/2+i,1/2-i,-1/2,-1/2", marks=slow),
        pytest.param("r=3 c2=1 c3=i/2 c4=1/3", marks=slow),  # only Q_2 is real
        pytest.param("r=4 p2=1 p3=-2 p4=1/3 P=1", marks=slow),
        pytest.param("r=3 p2=6 p3=0 P=0", marks=slow),  # two zeros of Q_2 lie in one cell of the start's mesh
        pytest.param("r=1 c2=25", marks=slow),
        pytest.param("roots=8,-4+i,-4-i", marks=slow),  # Q_a spans many decades in the strip
    ],
)
def test_hard_moduli(words):
    assert_solved(equation(words))


@pytest.mark.parametrize("seed", [0, 1, *slowly(*range(2, 10))])
def test_random_moduli(seed):
    draw, r = random.Random(seed), 1 + seed % 4
    values = (sp.Rational(draw.randint(-16, 16), 8) + sp.I * sp.Rational(draw.randint(-16, 16), 8) for _ in range(r))
    assert_solved(Mathieu(r, **{f"c{a}": c for a, c in enumerate(values, 2)}), digits=4)


@slow
def test_many_digits_and_high_moments():
    assert_solved(equation("r=1 P^2=-2"), digits=30)
    assert_solved(equation("r=2 p2=1 P=1"), digits=12, order=20)


@pytest.mark.parametrize("words", ["r=1 P^2=-1/2", "r=2 p2=0 P=1", "r=1 c2=2-3/2*i"])
def test_the_zeros_of_a_separate_implementation(words):
    zeros = tba(equation(words), digits=8).zeros
    expected = [z for z in map(as_mpmath, ZEROS[f"{words}, Q_1"]) if z.real > -3]
    assert len(zeros[0]) >= len(expected) >= 2 and not any(zeros[1:])
    for number, truth in zip(zeros[0], expected):
        assert_honest(number, truth, 8, floor=1, truth_digits=19)
        assert ("i" in str(number)) == bool(truth.imag)


@slow
def test_a_zero_on_the_edge_and_on_either_side():
    assert assert_solved(equation("r=2 p2=-1.39 P=1")).zeros[1] == ()
    above, below = assert_solved(equation("r=2 p2=-1.41 P=1")).zeros[1]
    assert 1 < as_mpmath(above).imag == -as_mpmath(below).imag < mp.pi / 3
    above, _ = assert_solved(equation(ON_THE_EDGE)).zeros[1]
    assert_close(as_mpmath(above).imag, mp.pi / 3, 6)


def test_a_theta_next_to_a_zero():
    theta = ZEROS["r=1 P^2=-1/2, Q_1"][0][:13]
    solution = assert_solved(equation("r=1 P^2=-1/2"), theta=[theta])
    assert as_mpmath(solution.points[0].log_Q[0]).real < -25
    again = pickle.loads(pickle.dumps(tba(solution.equation, digits=6)))
    assert again.zeros == solution.zeros
    assert str(again.at(theta).log_Q[0]) == str(solution.points[0].log_Q[0])


@slow
def test_a_theta_next_to_a_zero_of_the_tail():
    solution = assert_solved(equation("r=1 P=i"), digits=12, theta=["-17.65276100970644431075973"])
    assert str(solution.points[0].log_Q[0]).startswith("-60.55921558109")


def test_zeros_are_in_the_order_of_their_real_parts():
    solution = tba(equation("r=2 c2=3 c3=1-i/10^7"), digits=10)
    assert [as_mpmath(z).imag > 0 for z in solution.zeros[0][:4]] == [
        False,
        True,
        False,
        True,
    ] and not solution.labels_open
    for node in solution.zeros:
        assert [z.real for z in node] == sorted((z.real for z in node), reverse=True)


def test_a_tie_of_zeros_is_proved_by_a_symmetry_or_is_open(cli):
    for words in ("r=2 c2=3 c3=1", "r=2 p2=-1/4 P=0"):
        assert not tba(equation(words), digits=4).labels_open
    assert "The labels are open" in cli("tba r=2 c2=3 c3=1-i/10^30 --digits 4").out


def change_the_start(monkeypatch, change):
    right = Start.zeros
    monkeypatch.setattr(Start, "zeros", lambda self, a, left: change(right(self, a, left)))


@pytest.mark.parametrize("words", ["r=1 c2=2-3/2*i", "r=2 p2=1 P=1"])
def test_the_start_leaves_no_trace(monkeypatch, words):
    expected = render(tba(equation(words), digits=8, theta=0), "json")
    right = equations.Equations.solve

    def from_elsewhere(self):
        self.epsilon = self.epsilon + 0.01
        self.bethe.move(0.01 * 1j ** np.arange(len(self.bethe.z)))
        right(self)

    monkeypatch.setattr(equations.Equations, "solve", from_elsewhere)
    assert render(tba(equation(words), digits=8, theta=0), "json") == expected


@pytest.mark.parametrize(
    ("change", "message"),
    [(lambda z: z[1:], "1 more"), (lambda z: z[:20] + z[21:], "1 more"), (lambda z: z[:1] + z, "1 fewer")],
)
def test_a_withheld_or_doubled_zero_is_an_error(monkeypatch, change, message):
    change_the_start(monkeypatch, change)
    with pytest.raises(ConvergenceError, match=f"argument principle Q_1 has {message}"):
        tba(equation("r=1 P=i"), digits=6)


def test_a_missing_zero_that_the_count_overlooks_is_an_error_too(monkeypatch):
    change_the_start(monkeypatch, lambda zeros: zeros[1:])
    monkeypatch.setattr(Start, "missing", lambda *_: 0)
    with pytest.raises(ConvergenceError):
        tba(equation("r=1 P=1/4+i/2"), digits=6)


@slow
def test_a_wrong_mass_fails_the_check(cli, monkeypatch):
    assert cli("check r=1 P=i/2 --digits 6").status == 0
    spoil_leading_terms(monkeypatch, 1, arb(10) ** -2)
    assert "c_eff" in failed_rows(cli, "r=1 P=i/2 --digits 6")


def test_a_start_that_miscounts_is_left_out_of_the_check(monkeypatch):
    change_the_start(monkeypatch, lambda zeros: zeros[1:])
    result = check(equation("r=1 P=i"), digits=6)
    assert result.passed and "left out, because by the argument principle" in result.notes[0]


def test_the_check_says_why_it_leaves_the_tba_out(monkeypatch):
    eq = equation("r=1 P=i")
    monkeypatch.setattr(equations, "_MOST_STEPS", 1)
    assert "left out, because Newton's method failed" in check(eq, digits=6).notes[0]
    monkeypatch.setattr(import_module("symtba.check"), "_SECONDS_FOR_ZEROS", 0)
    assert "its zeros would take long" in check(eq, digits=6).notes[0]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("r=2 p2=1 P=1 b=2", "only at b=1, and the roots here are 0.6624+0.5623i, 0.6624-0.5623i, -1.325; use ode"),
        ("r=1 P=100i", f"zeros, over the limit of {limits.TBA_ZEROS}"),
        ("r=1 P=1e300*i", "limit"),
        ("r=2 p2=1 P=1 --digits 500", "limit of"),
        ("roots=" + ",".join(["i", "-i", *"0" * 11]), "the limit r = 11"),
    ],
)
def test_refusals(refusal, words, message):
    assert message in refusal(f"tba {words}")


def test_a_long_solution_says_how_long_it_will_take(monkeypatch):
    from symtba.progress import listener

    monkeypatch.setattr(import_module("symtba.numeric.tba"), "_seconds_for_zeros", lambda *_: 170)
    stages = []
    token = listener.set(lambda stage, _: stages.append(stage))
    tba(equation("r=1 P=i/2"), digits=3)
    listener.reset(token)
    assert "TBA with zeros (about 3 minutes in all)" in stages


def test_the_zeros_in_each_format(cli, tmp_path):
    words = "tba r=2 p2=0 P=1 --digits 4 --theta -1/2"
    first, second = json.loads(cli(f"{words} --format json --only zeros").out)["zeros"]
    assert len(first) == 5 and second == [] and first[0]["re"].startswith("-0.265")
    out = cli(f"{words} --plot {tmp_path}/zeros.svg").out
    assert "z_(a,j)" in out and "imaginary parts above -pi and up to pi" in out
    assert "The zeros of" in (tmp_path / "zeros.svg").read_text()
    assert json.loads(cli("tba r=2 p2=1/2 P=1/3 --format json").out)["zeros"] == [[], []]


def test_the_derived_equations_hold_for_the_solution():
    eq = equation("r=2 p2=0 P=1")
    formulas, (z,) = derive(Mathieu(2), "zeros").formulas, ZEROS["r=2 p2=0 P=1, Q_1"][:1]
    bethe = formulas["Bethe"]
    point = bethe.lhs.args[1].subs({nt.zero(*sp.symbols("a j")): sp.Rational(z), "s": 1})
    assert_close(ode(eq, point).points[0].Y[0], bethe.rhs, 14)
    a, k, theta = sp.symbols("a k theta")
    N, general = sp.Symbol("r") + 1, derive(Mathieu("any"), "zeros").formulas
    expected = 2 * sp.cos(k * sp.pi / N) * nt.power_sum(a, k) - nt.power_sum(a + 1, k) - nt.power_sum(a - 1, k)
    assert sp.simplify(general["alpha_k"] - expected / k) == 0
    numerator = nt.Z_at(2, theta) + nt.Z_at(1, theta) ** 2 * sp.exp(-nt.epsilon_tilde(1, theta))
    assert formulas["L_tilde_1"] == sp.log(numerator / (nt.Z_shifted(1, 1) * nt.Z_shifted(1, -1)))
