"""The WKB series as sums, at several nodes, and as a table."""

import json
import pickle
import re

import numpy as np
import paper
import pytest
import sympy as sp
from paper import theta
from support import assert_same, equation
from typeset import assert_compiles, two_columns

import symtba
from symtba import InputError, Mathieu, render, wkb

NUMBERS = "r=3 p2=-2 p3=-1 P=1/2"


def test_the_sums_are_the_papers_and_hold_no_order_term():
    series = wkb(Mathieu(3))
    assert_same(series.log_Q, sum(x * sp.exp(-n * theta) for (r, n), x in paper.LOG_Q.items() if r == 3))
    Q_1, Q_2, Q_3 = (x.log_Q for x in wkb(Mathieu(3), node="all").nodes.values())
    assert_same(series.epsilon, Q_2 - 2 * Q_1)
    assert_same(wkb(Mathieu(3), node=2).epsilon, Q_1 + Q_3 - 2 * Q_2)
    assert wkb(Mathieu(2, Nf=2), node=2).epsilon is None


@pytest.mark.parametrize("words", ["r=5", "r=any", "r=2 Nf=1", "r=3 b=any", "r=3 hbar=any"])
def test_a_series_comes_in_falling_powers_and_its_text_reads_back(words):
    series = wkb(equation(words), 4, node=2, series=True)
    line = next(x for x in str(series).splitlines() if x.startswith("  log(Q_2(theta)) ~ "))
    powers = re.findall(r"exp\((-?\d?)\*?theta\)", line)
    assert [{"": 1, "-": -1}.get(x) or int(x) for x in powers] == [-n for n, q in series.q.items() if q != 0]
    text = line.partition("~")[2].removesuffix(" + ...").replace("Gamma", "gamma")
    assert_same(sp.sympify(text), series.log_Q)


def test_a_users_own_sum_keeps_its_order():
    x, hbar = sp.Symbol("x"), sp.Symbol("hbar", positive=True)
    falling = -sp.exp(theta) + x * sp.exp(-theta) + (x + 1) * sp.exp(-2 * theta) + 5
    assert render(falling) == "-exp(theta) + 5 + x*exp(-theta) + exp(-2*theta) * (x + 1)\n"
    assert r"-e^{\theta} + 5 + x e^{-\theta} + e^{-2 \theta}\,(x + 1)" in render(falling, "latex")
    assert render({"E": sp.expand((1 - x * hbar) ** 2 / hbar)}) == "  E = 1/hbar - 2*x + hbar*x^2\n"
    assert render(sp.sin(theta) + sp.exp(theta)) == "exp(theta) + sin(theta)\n"
    assert sp.sympify(json.loads(render(falling, "json"))["exact"]) == falling


@pytest.mark.parametrize("node", ["3,1", [3, 1], (3, "1", 3), " [3, 1] ", np.array([3, 1]), range(3, 0, -2)])
def test_each_of_several_nodes_is_what_it_is_alone(node):
    series, alone = wkb(equation(NUMBERS), 2, node=node), {a: wkb(equation(NUMBERS), 2, node=a) for a in (3, 1)}
    assert list(series.nodes.items()) == list(alone.items()) and series.q == alone[3].q
    tree = json.loads(render(series, "json"))
    assert tree.pop("nodes") == {str(a): json.loads(render(x, "json")) for a, x in alone.items()}
    assert tree == json.loads(render(alone[3], "json"))
    assert pickle.loads(pickle.dumps(series)) == series


def test_all_nodes_give_each_polynomial_once_and_a_table_of_factors():
    series = wkb(Mathieu(5), 4, node="all")
    text = str(series)
    assert text.count("64*p2^2") == 1 and text.count("Gamma(1/4)") == 1
    for n, *factors, in_m in (re.split(r"\s{3,}", line) for line in text.splitlines()[-5:]):
        for a, factor in enumerate(factors, 2):
            assert_same(sp.sympify(factor) * series.q[int(n)], series.nodes[a].q[int(n)])
            assert_same(sp.sympify(f"({factor})*({in_m})") * series.q[int(n)], series.nodes[a].m[int(n)])
    exec(render(series, "python"), names := {})
    assert_same(names["nodes"][2]["q"][1], series.nodes[2].q[1])
    assert list(wkb(Mathieu(3, Nf=4), node="all").nodes) == [1, 2]


def test_the_table_of_numbers_is_in_every_format_that_has_tables():
    series = wkb(equation(NUMBERS), node="all", digits=10)
    for form in ("text", "latex", "tabular", "jupyter", "csv"):
        assert "1.311028777" in render(series, form) and "1.311028777" in render(series, form, only="q[2]")
        assert "4.94526842" not in render(series, form, only="q[2]")
    assert [(row["n"], row["node"]) for row in symtba.table(series)][2:4] == [(-1, 3), (1, 1)]
    one = wkb(equation(NUMBERS))
    assert "tabular" in render(one, "latex") and "tabular" in render(one, "tabular", only="q")
    assert "tabular" not in render(one, "latex", only="q") and "Gamma" not in render(one, "latex", only="table")


@pytest.mark.slow
def test_wide_tables_go_on_below(tmp_path):
    results = wkb(Mathieu(12), 3, node="all"), wkb(equation(NUMBERS), node="all", digits=60)
    assert_compiles(two_columns("".join(render(x, "latex", width="column") for x in results)), tmp_path)
    assert all(len(line) <= 110 for x in results for line in render(x, only="factors").splitlines())


def test_a_scan_has_a_row_for_each_node(cli, tmp_path):
    status, out, _ = cli("wkb r=2 p2=0:1:1 P=1 --order 1 --node all --format csv")
    assert status == 0 and out.count("\n") == 1 + 2 * 2 * 2


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("wkb r=any --node all", "needs a number for r"),
        ("wkb r=2 --node 1,3", "has no node 3"),
        ("wkb r=2 --node ,", "node has no value"),
        ("wkb r=3 Nf=4 --node 1,3", "Q_3 does not follow"),
        ("check r=2 --node 3", "has no node 3"),
    ],
)
def test_refusals(refusal, words, cause):
    assert cause in refusal(words)


@pytest.mark.parametrize(
    "words", [NUMBERS, "roots=1,0,-1", "r=1 P=i", "r=2 p2=1 P=2 Nf=1 M1=1/3", "r=2 u2=1 u3=2 hbar=3 b=2"]
)
def test_substitutions_turn_the_general_formula_into_that_of_the_equation(words):
    eq = equation(words)
    general = Mathieu(eq.r, Nf=len(eq.masses), **({} if eq.b == 1 else {"b": "any"}))
    assert_same(wkb(general, 3).log_Q.subs(eq.substitutions), wkb(eq, 3).log_Q)


def test_the_tba_says_where_the_leading_term_is():
    solution = symtba.tba(Mathieu(1, P=1), digits=3, order=1)
    with pytest.raises(KeyError, match="wkb has it"):
        solution.m[-1]
    with pytest.raises(KeyError, match="higher order"):
        solution.q[2]
    assert -1 not in solution.q and solution.q.get(-1) is None
    with pytest.raises(InputError, match="needs a number for r"):
        Mathieu("any").substitutions  # noqa: B018
