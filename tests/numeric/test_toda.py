"""The Toda chain, against routes that share nothing with Baxter's equation."""

import json
import random
from itertools import product

import numpy as np
import pytest
import sympy as sp
from flint import arb
from oscillators import toda_levels
from support import as_mpmath, assert_close, assert_honest, mp, slowly

import symtba
from symtba import ConvergenceError, InputError, Mathieu, render, toda
from symtba.progress import listener
from symtba.solvers.toda import conditions
from symtba.solvers.toda.state import State


def chain(N, g, hbar=1):
    return Mathieu(N - 1, hbar=hbar, Lambda=2 * sp.S(g) ** N)


def states(N, g, hbar=1, **options):
    return toda(chain(N, g, hbar), **options).points[0].states


@pytest.mark.parametrize(
    ("n", "E", "last"),
    [
        ((0,), "3.059174596901525010646078", "3.059174596901525010646078"),
        ((0, 0), "4.837412007699293335261707", "0"),
        ((1, 0), "6.726466251542523302006822", "2.393381033989817255285475j"),
        ((0, 0, 0), "6.562461314277017661287056", "4.727103649544085902552768"),
    ],
)
def test_known_states(n, E, last):
    (state,) = states(len(n) + 1, 1, state=n, digits=25)
    assert_close(state.E, E, 24)
    assert abs(as_mpmath(state.c[len(n) + 1]) - mp.mpmathify(last)) < 1e-23


@pytest.mark.parametrize(
    ("g", "hbar"), [("3/2", "1/2"), *(pytest.param(g, 1, marks=pytest.mark.slow) for g in ("1/1000", 20))]
)
def test_two_particles_obey_the_modified_mathieu_equation(g, hbar):
    y, E = sp.symbols("y E")
    psi = sp.Function("psi")(y)
    relative = sp.S(hbar) ** 2 * psi.diff(y, 2) + (E - 2 * sp.S(g) ** 2 * sp.cosh(y)) * psi
    truths = symtba.eigenvalues(relative, E, levels=3, digits=25).levels
    for k, (state, truth) in enumerate(zip(states(2, g, hbar, levels=3, digits=20), truths, strict=True)):
        assert state.n == (k,)
        assert_honest(state.E, as_mpmath(truth), 20)


MATRICES = (3, "1/10", 70, 21, 4), (3, "4", 30, 21, 9), (4, "1", 20, 12, 5), (4, "3", 16, 15, 6)


@pytest.mark.parametrize("case", [(3, "1", 40, 10, 8), *slowly(*MATRICES)])
def test_no_level_is_missing_from_the_matrix(case):
    N, g, quanta, count, digits = case
    found = states(N, g, levels=count, digits=10)
    truths = toda_levels(N, float(sp.S(g)), quanta, count)
    assert np.allclose([float(state.E) for state in found], truths, rtol=10.0**-digits, atol=0)
    assert len({state.n for state in found}) == count


@pytest.mark.parametrize("N", [3, *slowly(4)])
def test_strong_coupling_gives_oscillators(N):
    """What the frequencies leave of the energy stays of order 1, and is the same for all states up to O(n^2)."""
    g = 12
    for state in states(N, g, levels=N + 1, digits=4):
        oscillators = sum(2 * g * np.sin(np.pi * j / N) * (n + 0.5) for j, n in enumerate(state.n, 1))
        assert 0 < float(state.E) - N * g**2 - oscillators < 1


def test_weak_coupling_gives_free_particles_in_a_box():
    theta, N = -900, 3
    for state in toda(Mathieu(2), theta, levels=6, digits=6).points[0].states:
        m, n = (label + 1 for label in state.n)
        assert float(state.E) == pytest.approx((np.pi / (N * theta)) ** 2 * (m * m + m * n + n * n) / 3, rel=0.01)


@pytest.mark.parametrize("n", [(2,), (1, 0), *slowly((0, 1, 2), (1, 0, 0, 1))])
def test_Q_1_vanishes_on_the_string(n):
    N = len(n) + 1
    (state,) = toda(Mathieu(N - 1), "1/4", state=n, digits=25).points[0].states
    c = {f"c{a}": symtba.number.as_rational(c_a) for a, c_a in state.c.items()}
    string = [sp.Rational(1, 4) + sp.I * sp.pi * sp.Rational(k, 2 * N) for k in range(2 - N, N + 1, 2)]
    *on_it, beyond = (abs(point.Q[0]) for point in symtba.ode(Mathieu(N - 1, **c), string, digits=3).points)
    assert all(1e-18 * beyond > Q for Q in on_it)


def test_mirrors_are_exact_and_symmetric_states_have_no_odd_charge():
    ground, first, mirror, second = states(4, "1/2", levels=4)
    assert (first.n, mirror.n, second.n) == ((1, 0, 0), (0, 0, 1), (0, 1, 0))
    assert str(ground.c[3]) == str(second.c[3]) == "0" and first.c[3].imag > 0
    assert [str(first.E), str(first.c[3].imag), str(first.c[4])] == [
        str(x) for x in (mirror.E, -mirror.c[3].imag, mirror.c[4])
    ]
    assert states(4, "1/2", state="0,0,1") == (mirror,) and states(4, "1/2", levels=2)[1] == first


@pytest.mark.parametrize("seed", [0, *slowly(*range(1, 8))])
def test_errors_are_honest_and_the_order_is_that_of_all_labels(seed):
    rng = random.Random(seed)
    r, theta = rng.choice([2, 2, 3]), sp.Rational(rng.randint(-40, 10), 7)
    lowest = toda(Mathieu(r), theta, levels=4, digits=rng.randint(1, 12)).points[0].states
    labels = [n for n in product((2, 1, 0), repeat=r) if sum(n) <= 2]
    each = {n: toda(Mathieu(r), theta, state=n, digits=20).points[0].states[0] for n in labels}
    assert [state.n for state in lowest] == sorted(labels, key=lambda n: float(each[n].E))[:4]
    for state in lowest:
        assert all(abs(as_mpmath(c_a) - as_mpmath(each[state.n].c[a])) <= c_a.error for a, c_a in state.c.items())


@pytest.mark.slow
def test_levels_that_agree_to_many_digits_are_ordered():
    """Free particles in a box have (0, 8) and (4, 5) at one energy. One digit cannot tell them apart."""
    point = toda(Mathieu(2), -1000, levels=50, digits=1).points[0]
    sharp = {n: toda(Mathieu(2), -1000, state=n, digits=20).points[0].states[0].E for n in ((8, 0), (5, 4))}
    order = [state.n for state in point.states if state.n in sharp]
    assert order == sorted(sharp, key=sharp.get) and not point.labels_open
    assert abs(sharp[8, 0] / sharp[5, 4] - 1) < 1e-8


def test_a_tie_is_marked_and_a_falling_level_stops_the_search(monkeypatch):
    monkeypatch.setattr(State, "refine", lambda state, _: state)
    monkeypatch.setattr(State, "E", property(lambda state: arb(-sum(state.n))))
    with pytest.raises(ConvergenceError, match="falls as a label rises"):
        toda(Mathieu(1), 0)
    monkeypatch.undo()
    monkeypatch.setattr(State, "E", property(lambda state: arb(sum(state.n), 0.1)))
    monkeypatch.setattr("symtba.solvers.toda.lowest._MOST_DIGITS", 3)
    result = toda(Mathieu(2), 0, levels=4, digits=3)
    assert result.points[0].labels_open and "labels are open" in str(result)


def test_a_wrong_guess_of_the_branch_is_noticed(monkeypatch):
    rest = conditions._rough_rest
    monkeypatch.setattr(conditions, "_rough_rest", lambda *given: rest(*given) + 2)
    with pytest.raises(ConvergenceError, match="lost its branch"):
        toda(Mathieu(1), 0)


@pytest.mark.parametrize(
    ("values", "options", "cause"),
    [
        ({"Lambda": -2, "hbar": 1}, {}, "positive coupling"),
        ({"Lambda": 0, "hbar": 1}, {}, "positive coupling"),
        ({"Lambda": "i", "hbar": 1}, {}, "positive coupling"),
        ({"Lambda": -2, "hbar": -1}, {}, "positive coupling"),
        ({}, {"theta": "1+i"}, "positive coupling"),
        ({}, {}, "needs a point"),
        ({"hbar": "any"}, {"theta": 0}, "number for hbar"),
        ({"p2": 1}, {"theta": 0}, "what toda finds"),
        ({"roots": "1,0,-1"}, {"theta": 0}, "what toda finds"),
        ({"b": 2}, {"theta": 0}, "needs b = 1"),
        ({"Nf": 1}, {"theta": 0}, "no flavours"),
        ({}, {"theta": 0, "state": "1"}, "2 labels, not 1"),
        ({}, {"theta": 0, "state": (1, -1)}, "whole number"),
        ({}, {"theta": 0, "state": "1,0", "levels": 2}, "give one of them"),
        ({}, {"theta": 11}, "milder coupling"),
        ({}, {"theta": 9}, "past the limit"),
        ({}, {"theta": 0, "state": (10**5, 0)}, "past the limit"),
        ({}, {"theta": 0, "levels": 1001}, "over the limit"),
    ],
)
def test_refusals(values, options, cause):
    with pytest.raises(InputError, match=cause):
        toda(Mathieu(2, **values), **options)


def test_formats_a_scan_and_the_progress():
    heard = []
    token = listener.set(lambda *told: heard.append(told))
    result = toda(chain(3, 1), levels=2, digits=6)
    listener.reset(token)
    assert heard == [("Toda chain", 0), ("Toda chain", 0.5)]
    state = json.loads(render(result, "json"))["points"][0]["states"][1]
    assert state["n"] == [1, 0] and state["E"]["re"] == "6.726466" and state["c"]["3"]["im"] == "2.393381"
    only_E = render(result, only="E")
    assert "6.726466" in only_E and "2.393381" not in only_E and "estimates" in only_E
    assert "6.726466" not in render(result, "csv", only="c[3]") + render(result, only="c[3]")
    assert "theta = -1/2" in str(toda(Mathieu(1), "-1/2", levels=1, digits=2))
    scan = symtba.scan(toda, 2, hbar="1/2:1:1/2", Lambda=2, levels=2, digits=6)
    assert "(1,0)" in str(scan) and len(symtba.plot(scan).axes[0].lines) == 2


def test_the_exported_phase_at_weak_coupling_keeps_its_branch_at_a_large_gap():
    derivation = symtba.derive(Mathieu(1), "toda")
    weak = derivation.formulas["toda_weak"].subs("j", 1).doit().replace(sp.Function("Impart"), sp.im)
    at_gap = weak.replace(sp.Function("kj"), lambda j: 15 - 10 * j).subs("L", 1)
    assert abs(at_gap.n() - 2 * (10 * sp.log(10) - 10 + sp.pi / 4)) < 0.02  # by Stirling's formula
    assert r"\log\Gamma" in symtba.render(derivation, "latex", only="toda_weak")
