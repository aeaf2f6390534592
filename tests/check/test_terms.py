"""The check of the S_n of the user's own equation."""

import json
import pickle
from dataclasses import replace

import pytest
import sympy as sp
from support import assert_honest, slowly
from sympy import I, Rational

from symtba import InputError, Mathieu, check, plot, render, riccati

y, a, hbar = sp.symbols("y a hbar")
n = sp.Symbol("n", integer=True, negative=True)
psi, V = sp.Function("psi")(y), sp.Function("V")(y)


def d(k):
    return hbar**k * psi.diff(y, k)


SERIES = {
    "V": lambda: riccati(d(2) - V * psi, 2),
    "implicit": lambda: riccati(d(3) + a * y * d(1) + psi, 2),
    "a sheet": lambda: riccati(d(3) - (y**2 + n) * psi, 2, sheet=2),
    "first order": lambda: riccati(d(1) - (V + hbar * y) * psi, 1),
    "stiff": lambda: riccati(hbar * d(3) + d(2) - y * psi, 1),
    "another hbar": lambda: riccati(psi.diff(y, 2) + a**2 * (sp.sqrt(y) + sp.tan(y)) * psi, 1, hbar=I / a),
    "solved": lambda: riccati(d(2) + y * d(1) - (sp.log(y) + sp.O(hbar**4)) * psi, 1, explicit=True),
    "Mathieu": lambda: riccati(Mathieu(2), 2),
    "explicit": lambda: riccati(Mathieu(3, b="b"), 1, explicit=True),
    "flavours": lambda: riccati(Mathieu(2, Nf=1), 1),
}


@pytest.mark.parametrize("name", [*list(SERIES)[:5], *slowly(*list(SERIES)[5:])])
def test_a_right_series_passes(name):
    series = SERIES[name]()
    found = check(series)
    assert found.passed and [row.quantity for row in found.rows] == [f"S_{k}" for k in series.S]
    assert {*found.rows[0].routes} == {"wkb", "substitution"} | (set() if name == "stiff" else {"ode"})
    assert ("left out" in str(found)) == (name == "stiff")


@pytest.mark.parametrize("name", ["V", "implicit"])
def test_one_wrong_coefficient_fails_by_each_route(name):
    series = SERIES[name]()
    for k, S in series.S.items():
        first, *others = sp.Add.make_args(sp.expand(S))
        wrong = sp.Add(first * (1 + Rational(1, 10**7)), *others)
        if k == -1 and not series.explicit:  # a wrong leading term is then a wrong curve
            spoilt = replace(series, curve=sp.Eq(series.curve.lhs + Rational(1, 10**7), 0))
        else:
            spoilt = replace(series, S={**series.S, k: wrong})
        found = check(spoilt, digits=10)
        assert [row.passed for row in found.rows[: k + 2]] == [True] * (k + 1) + [False]
        routes = found.rows[k + 1].routes
        assert all(abs(routes["wkb"] - routes[route]) > 100 * routes[route].error for route in ("substitution", "ode"))
        assert "FAILED" in str(found)


def test_the_values_are_those_of_airy_at_the_point_that_was_given():
    found = check(riccati(d(2) - a * V * psi, 1), subs={y: 4, V: y, "a": 1, hbar: 3}, digits=30)
    assert dict(found.samples[0]) == {"y": 4, "V(y)": y, "a": 1}
    for row, truth in zip(found.rows, (2, Rational(-1, 16), Rational(-5, 1024))):
        for value in row.routes.values():
            assert_honest(value, truth, 30)


def test_the_samples_suit_the_assumptions_and_are_named():
    found = check(riccati(d(2) - (V + n) * psi, 0))
    assert found.samples[0]["n"].is_integer and found.samples[0]["n"] < 0
    assert "V(y) = exp" in str(found) and json.loads(render(found, "json"))["rows"][1]["quantity"] == "S_0"
    assert "S_0" in render(found, only="S[0]") and "S_(-1)" not in render(found, only="S[0]")
    assert pickle.loads(pickle.dumps(found)) == found


def test_a_sample_that_is_a_turning_point_is_passed_over():
    first = check(riccati(d(2) - y * psi, 0)).samples[0]["y"]
    found = check(riccati(d(2) - (y - first) * psi, 0))
    assert found.passed and found.samples[0]["y"] != first


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda s: check(s, subs={y: 0}), "turning point or a pole"),
        (lambda s: check(s, subs={a: 0}), "degenerate|turning point"),
        (lambda s: check(s, theta=0), "for a Mathieu equation"),
        (lambda s: check(s.ode), r"check\(riccati"),
        (lambda s: check(Mathieu(2), subs={a: 1}), "subs is for a series"),
        (lambda s: plot(check(s)), "no plot"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(InputError, match=cause):
        call(riccati(d(2) - a * y * psi, 1))
