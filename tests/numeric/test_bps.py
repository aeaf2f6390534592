"""The BPS states, their chamber, and the test of their TBA."""

import json
import pickle
import random
from importlib import import_module

import numpy as np
import paper
import pytest
import sympy as sp
from flint import acb
from support import ROOT, as_mpmath, assert_close, assert_honest, equation, mp, slowly
from typeset import assert_compiles, document, two_columns

import symtba
from symtba import InputError, Mathieu, bps, plot, render, scan
from symtba.exact import notation as nt
from symtba.exact.bps import sheet_of_period
from symtba.export.views.view import view_of
from symtba.solvers.bps.charges import chamber

CASES = json.loads((ROOT / "tests" / "strong_coupling.json").read_text())["cases"]
front = import_module("symtba.numeric.bps")
slow = pytest.mark.slow


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["equation"])
def test_the_values_of_a_separate_implementation(cli, case):
    tree = json.loads(cli(f"bps {case['equation']} hbar=1/2 --digits 10 --format json").out)
    assert tree["inside"] is True and "passed" not in tree
    assert tree["pairing"] == [[*map(int, row.split())] for row in case["pairing"]]
    assert_close(tree["margin"]["re"], case["margin"], 8)
    for state, Z, epsilon in zip(tree["states"], case["Z"], case["epsilon"], strict=True):
        for number, expected in ((state["Z"]["0"], Z), (state["epsilon"]["exact"], epsilon)):
            assert_close(mp.mpc(number["re"], number.get("im", 0)), expected.replace("i", "j"), 9)


@pytest.mark.parametrize("r", range(1, 7))
def test_the_pairing_is_antisymmetric_and_the_charges_vanish_on_its_kernel(r):
    found, N = bps(Mathieu(r)), r + 1
    pairing, P = sp.Matrix(found.pairing), sp.symbols(f"P0:{2 * N}")
    assert [(x.a, x.k) for x in found.states] == [(a, k) for a in range(1, N) for k in range(N)]
    assert pairing == -pairing.T and np.linalg.matrix_rank(np.array(found.pairing)) == 2 * r
    sum_to_zero = {P[0]: -sum(P[2::2]), P[1]: -sum(P[3::2])}
    charges = sp.Matrix([x.periods for x in found.states]).subs(sum_to_zero)
    assert all(charges.dot(v).expand() == 0 for v in pairing.nullspace())


@pytest.mark.parametrize("r", [1, 2, 4])
def test_at_the_origin_the_masses_are_the_papers(r):
    moduli = {f"u{a}": 0 for a in range(2, r + 2)}
    found = bps(Mathieu(r, Lambda=1, **moduli), digits=20)
    assert_honest(found.margin, mp.pi / (r + 1), 20)
    for state in found.states:
        m = symtba.wkb(Mathieu(r, hbar=1, **moduli), node=state.a).m
        for n in (0, 2, 4):
            turn = sp.exp(sp.I * sp.pi * state.k * (n - 1) / (r + 1))
            assert_honest(state.Z[n], m[n - 1] * turn, 20, floor=1)


@pytest.mark.parametrize("scale", ["-1", "8", "i/8", "-1+i"])
def test_another_scale_is_a_scaling(scale):
    Lambda = sp.sympify(scale.replace("i", "I"))
    root = Lambda ** sp.Rational(1, 3)
    unit = bps(equation("r=2 u2=1/5 u3=i/4 Lambda=1 hbar=1/2"), 2, digits=12)
    found = bps(Mathieu(2, u2=root**2 / 5, u3=Lambda * sp.I / 4, Lambda=Lambda, hbar=abs(root) / 2), 2, digits=8)
    assert_close(found.margin, unit.margin, 8)
    for state, expected in zip(found.states, unit.states):
        assert_close(state.Z[2], as_mpmath(expected.Z[2]) / as_mpmath(root), 8)
        assert_close(state.epsilon.exact, expected.epsilon.exact, 7)


@pytest.mark.parametrize(
    ("u", "inside"),
    [("0.999", True), ("1.001", False), ("-0.999", True), ("0.860i", True), ("-0.861i", False), ("9", False)],
)
def test_the_wall_of_su2(u, inside):
    found = bps(Mathieu(1, u2=u, Lambda=1), 0, digits=5)
    assert found.inside is inside and bool(found.crossed) is not inside


def test_outside_the_chamber_the_crossed_states_are_named(cli, refusal):
    out = " ".join(cli("bps r=1 u2=i Lambda=1").out.split())
    assert "the states (1, 0) and (1, 1) have crossed" in out and "not the spectrum" in out
    assert "beyond the wall" in refusal("bps r=1 u2=i Lambda=1 --tba")


def test_a_positive_margin_is_not_enough():
    found = bps(Mathieu(1, u2="4.87+i/10^6", Lambda=1), 0, digits=5), bps(Mathieu(1, u2="4.87-i/10^6", Lambda=1), 0)
    assert not any(x.inside for x in found)
    where = chamber(front.curve_of(found[0].equation), [acb(1), acb(0, -1)], [acb(2)], found[0].pairing)
    assert where.margin > 1 and not where.inside


@pytest.mark.parametrize(
    ("words", "massless"),
    [("r=1 u2=1", ((1, 0),)), ("r=1 u2=-1", ((1, 1),)), ("r=2 u2=0 u3=1", ((1, 1), (2, 0), (2, 2)))],
)
def test_on_the_discriminant_the_massless_states_are_named(words, massless):
    found = bps(equation(f"{words} Lambda=1 hbar=1"), 2, digits=5)
    assert (found.massless, found.inside, found.margin) == (massless, False, 0) and "massless" in str(found)
    assert [x.epsilon is None for x in found.states] == [(x.a, x.k) in massless for x in found.states]
    assert all(render(found, form) for form in ("csv", "json", "latex", "python", "mathematica"))


def test_next_to_the_discriminant_the_small_charge_has_its_ray():
    found = bps(Mathieu(1, u2="1-10^-30", Lambda=1, hbar=1), 0, digits=6)
    assert found.inside and not found.massless and found.states[0].epsilon.exact < 0


@pytest.mark.parametrize(
    "words",
    [
        "r=1 u2=0 Lambda=1 hbar=1/2",
        "r=1 u2=0.86i Lambda=1 hbar=1/3",  # the margin is below 0.001
        "r=1 u2=1/3-i/5 Lambda=-2 hbar=100",
        "r=1 u2=1/2 Lambda=10^6",
        pytest.param("r=2 u2=-3i/10 u3=-1/4+i/10 Lambda=1 hbar=1/10", marks=slow),
        pytest.param("r=2 u2=0 u3=0 Lambda=1 hbar=2", marks=slow),
        pytest.param("r=3 u2=-1/5 u3=1/10 u4=1/4 Lambda=1 hbar=1/2", marks=slow),
    ],
)
def test_the_tba_holds(words):
    found, truth = bps(equation(words), 6, digits=7, tba=True), bps(equation(words), 6, digits=20)
    assert found.passed and pickle.loads(pickle.dumps(found)) == found and "test by substitution" in str(found)
    for state, true in zip(found.states, truth.states):
        assert state.digits_agreed >= 7 and list(state.Z_from_tba) == [2, 4, 6]
        for n, number in state.Z_from_tba.items():
            assert_honest(number, true.Z[n], 7, floor=1, truth_digits=19)
        if state.epsilon:
            assert_honest(state.epsilon.tba, true.epsilon.exact, 7, floor=1, truth_digits=19)


@pytest.mark.parametrize("seed", range(4))
def test_property_the_exact_pseudoenergy_is_that_of_the_ode(seed):
    draw, r = random.Random(seed), 1 + seed % 2
    moduli = {f"u{a}": f"({draw.randint(-9, 9)}{draw.randint(-9, 9):+}i)/20" for a in range(2, r + 2)}
    state = draw.choice(bps(Mathieu(r, Lambda=1, hbar="2/3", **moduli), 0, digits=14).states)
    phase = mp.arg(as_mpmath(state.Z[0]) * mp.expjpi(mp.mpf(state.k) / (r + 1)))
    theta = sp.log(sp.Rational(3, 2)) - sp.I * sp.Rational(mp.nstr(phase, 16))
    hbar = sp.exp(-theta - sp.I * sp.pi * state.k / (r + 1))
    (point,) = symtba.ode(Mathieu(r, hbar=hbar, **moduli), [theta]).points
    assert_close(state.epsilon.exact, -mp.log(as_mpmath(point.Y[state.a - 1])), 12)


WORDS = "bps r=1 u2=1/3+i/4 Lambda=1 hbar=1/2 --tba --digits 6"


def assert_fails(cli):
    status, out, err = cli(WORDS)
    assert status == 1 and "FAILED" in out and "the check failed" in err


def test_a_wrong_pairing_fails(cli, monkeypatch):
    assert cli(WORDS).status == 0
    monkeypatch.setattr(front, "pairing", lambda _: ((0, -1), (1, 0)))
    assert_fails(cli)


def test_a_wrong_mass_fails(cli, monkeypatch):
    right = front.central_charges

    def wrong(*given):
        charges = right(*given)
        charges.Z[0][1] *= 1.0001
        return charges

    monkeypatch.setattr(front, "central_charges", wrong)
    assert_fails(cli)


def test_beyond_the_wall_the_equations_would_fail(monkeypatch):
    monkeypatch.setattr(front.Chamber, "inside", True)
    assert bps(Mathieu(1, u2="0.9i", Lambda=1, hbar=2), digits=6, tba=True).passed is False


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("r=1 b=2", "bps needs b = 1"),
        ("r=any", "derive bps"),
        ("r=13", "limit of 12"),
        ("r=2 u2=0 Lambda=1", "a number for u3"),
        ("r=1 --tba", "need numbers for the u_a"),
        ("r=1 u2=0 Lambda=0", "Lambda=0"),
        ("r=1 u2=0 Lambda=1 --order 0 --tba", "nothing to be compared with"),
        ("r=1 u2=0 Lambda=1 hbar=10^-9", "limit of about"),
        ("r=1 u2=0 re_u2=1 Lambda=1", "whole and by a part"),
        ("r=1 im_u2=i Lambda=1", "must be real"),
    ],
)
def test_refusals(refusal, words, cause):
    assert cause in refusal(f"bps {words}")


def test_only(cli):
    words = "bps r=1 u2=1/2 Lambda=1 hbar=1/2 --digits 4 --only"
    tree = json.loads(cli(f"{words} Z[2] --format json").out)
    assert [list(x) for x in tree["states"]] == [["a", "k", "Z", "name"]] * 2 and list(tree["states"][0]["Z"]) == ["2"]
    assert cli(f"{words} margin --format csv").out.splitlines()[1:] == ["1,1.5708,0,5e-6"]
    assert "exact" in cli(f"{words} epsilon").out and "sum" not in cli(f"{words} exact").out


def test_the_rays_and_the_wall():
    (axes,) = plot(bps(equation("r=2 u2=-1/5 u3=3/10 Lambda=1"), 0, digits=4)).axes
    assert len(axes.lines) == 12 and axes.lines[0].get_xdata()[1] == pytest.approx(6.3154, abs=1e-3)
    x, y = next(text.get_position() for text in axes.texts if text.get_text() == "$(2,2)$")
    assert y / x < 2.4233 / 1.8342  # its own ray, which has this slope, lies between it and the longer one of (1,2)
    grid = scan(bps, 1, Lambda=1, re_u2="-1/10:1/10:1/10", u2_im="0.75:0.95:0.05", order=0, digits=3)
    assert grid.passed and grid.names == ("re_u2", "im_u2")
    (wall,) = plot(grid).axes[0].collections[1].get_paths()
    assert wall.vertices[:, 1].max() == pytest.approx(0.860, abs=1e-3)
    with pytest.raises(InputError, match="has no 'u3'"):
        Mathieu(1, re_u3=1)


@slow
def test_its_pages_compile(tmp_path):
    results = [bps(Mathieu(r)) for r in (2, 3, 12)] + [symtba.derive(Mathieu(r), "bps") for r in (1, 3, "any")]
    results.append(bps(equation("r=1 u2=1/3+i/4 Lambda=1 hbar=1/2"), tba=True))
    for page, width in ((two_columns, "column"), (document, None)):
        assert_compiles(
            page("".join(render(x, "latex", label=f"x{i}", width=width) for i, x in enumerate(results))), tmp_path
        )


def sizes_of_the_terms(found, order):
    return sorted(-1 if x.Z[order] is None else round(abs(complex(x.Z[order])), 6) for x in found.states)


@pytest.mark.parametrize(
    ("words", "u2"),
    [
        ("r=2 u3=0 Lambda=2", 3),
        ("r=1 Lambda=1", 1),
        pytest.param("r=2 u3=1 Lambda=1", 3, marks=slow),
        pytest.param("r=2 u3=-1 Lambda=1", 3, marks=slow),
        pytest.param("r=3 u3=0 u4=0 Lambda=1", 2, marks=slow),
        pytest.param("r=2 u3=1 Lambda=1", 0, marks=slow),
    ],
)
def test_on_the_discriminant_a_term_is_singular_just_if_it_diverges_nearby(words, u2):
    on, near = (bps(equation(f"{words} u2={x}"), 4, digits=6) for x in (u2, f"{u2}-10^-12"))
    assert on.on_discriminant and not near.on_discriminant
    for state, beside in zip(on.states, near.states):
        for n in (2, 4):
            if state.Z[n] is None:
                assert abs(beside.Z[n]) > 1e6
            else:
                assert_close(state.Z[n], beside.Z[n], 5)


def test_divergences_that_cancel_leave_a_finite_term():
    first, *_ = bps(Mathieu(2, u2=3, u3=0, Lambda=2), 2, digits=8).states
    assert_close(first.Z[2], "-0.125958289", 8)


@slow
@pytest.mark.parametrize("words", ["r=2 u2=3 u3={}1 Lambda=1", "r=3 u2=1 u3={}2 u4=-1 Lambda=1"])
def test_the_mirror_image_in_x_has_the_same_terms(words):
    here, there = (bps(equation(words.format(sign)), 2, digits=8) for sign in "+-")
    assert here.on_discriminant and max(sizes_of_the_terms(here, 2)) > 0
    assert [sizes_of_the_terms(here, n) for n in (0, 2)] == [sizes_of_the_terms(there, n) for n in (0, 2)]


@pytest.mark.parametrize("r", [4, 5])
def test_the_printed_pairing_of_a_high_rank_is_the_matrix(cli, r):
    found = bps(Mathieu(r))
    index = {(x.a, x.k): i for i, x in enumerate(found.states)}
    rows = [[*map(int, line.split())] for line in cli(f"bps r={r} --only pairing").out.splitlines()[5:]]
    assert len(rows) == r * (r + 1) // 2 and rows[0][2] == 2
    for a, b, *numbers in rows:
        assert numbers == [found.pairing[index[a, r]][index[b, r - d]] for d in range(1, r + 1)]


def test_the_columns_of_the_pairing_are_named_as_its_rows(cli, tmp_path):
    assert "state   (1,0)   (1,1)   (1,2)   (2,0)   (2,1)   (2,2)" in cli("bps r=2").out
    assert_compiles(two_columns(cli("bps r=3 --format latex --width column").out), tmp_path)


@pytest.mark.parametrize("u2", ["1/2+i/4", "-1/3-i/2", *slowly("-3+i", "2-i/10", "3i")])
def test_the_monopole_and_the_dyon_in_a_and_a_D(u2):
    eq = Mathieu(1, u2=u2, Lambda=2)
    found, classical = bps(eq, 0, digits=8), symtba.periods(eq, 0, digits=8)
    (prose,) = (x for x in view_of(found).blocks() if "monopole" in getattr(x, "text", ""))
    massless_monopole, massless_dyon, a, a_D, _, monopole, above, is_above, below, _ = prose.mentions
    values = {nt.a_i(1): sp.S(classical.a[0][0]), nt.Pi_i(1): sp.S(classical.Pi[0][0])}
    dyon = above if is_above.func(sp.im(eq._given["u2"]), 0) else below
    for state, Z, massless in zip(found.states, (monopole, dyon), (massless_monopole, massless_dyon)):
        assert Z.lhs == nt.Z_state(1, state.k)
        assert_close(state.Z[0], Z.rhs.subs([a.args, a_D.args]).subs(values), 6)
        assert bps(Mathieu(1, u2=massless.rhs.subs(nt.Lambda, 2), Lambda=2), 0, digits=2).massless == ((1, state.k),)


@pytest.mark.parametrize("r", [1, 2, 3])
def test_the_sentence_that_defines_the_periods_gives_the_central_charges(r):
    """At u = 0 each sheet is its own end, and its integral is the paper's I."""
    found = bps(Mathieu(r, Lambda=3, **{f"u{a}": 0 for a in range(2, r + 2)}), 0, digits=8)
    _, (_, _, curve, end, y, _) = sheet_of_period(r + 1, sp.S(3))
    sheets = [end.rhs.subs({"j": j, y: 0}) for j in range(2 * r + 2)]
    assert [sp.expand(x ** (r + 1)) for x in sheets] == [curve.rhs.subs({"j": j, y: 0}) for j in range(2 * r + 2)]
    for state in found.states:
        assert_close(state.Z[0], state.periods.subs({f"P{j}": x * paper.I(r) for j, x in enumerate(sheets)}), 7)


def test_outside_the_chamber_the_sum_is_not_promised():
    found = bps(Mathieu(1, u2=2, Lambda=1, hbar="1/10"), digits=5)
    assert found.states[0].epsilon.exact.real < -42 and found.states[0].epsilon.sum.real > 42
    assert all("need not have the series" in " ".join(render(found, x).split()) for x in ("text", "json", "python"))
    assert "sum_may_not_apply" in render(found, "csv")


def test_a_value_without_a_block_of_its_own_can_be_named(cli):
    words = "bps r=1 u2=1/2 Lambda=1 --digits 3 --only inside"
    assert cli(words).out.split()[-1] == "yes" and cli(f"{words} --format csv").out == "inside\n1\n"
    assert json.loads(cli(f"{words} --format json").out)["inside"] is True
    assert cli(words.replace("1/2", "0:2:2") + " --format csv").out.splitlines()[1:] == ["0,0,1", "2,0,0"]
    assert cli("ode r=1 P=1 --theta 0 --only proved").out.split()[-2:] == ["0", "yes"]
