"""The user's own formulas, tables and decimals, as a book would print them."""

import csv
import io
import json
import pickle
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp
from support import assert_same, equation
from typeset import assert_compiles, two_columns

import symtba
from symtba import InputError, Mathieu, by_parts, render, riccati

y, hbar, l, omega, x = sp.symbols("y hbar l omega x")
psi = sp.Function("psi")(y)
TYPED = ["=1+1", r"\input{x} & 50% #1 $a_b^c$ ~ {", "[1] *", "Poincaré ħ β", "-2", "@a", "{}", "two\nlines"]
with mpmath.workdps(40):
    LONG = +mpmath.pi


def regge_wheeler(order):
    f = 1 - 1 / y
    return riccati(
        hbar**2 * f * (f * psi.diff(y)).diff(y) + (omega**2 - f * (l * (l + 1) / y**2 - 3 / y**3)) * psi, order
    )


@pytest.mark.parametrize("name", ["V", "f", "W", "psi", "U_1"])
def test_a_bare_formula_has_primes(name):
    latex = render(sp.Function(name)(y).diff(y, 3) / y, "latex")
    assert "'''" in latex and "partial" not in latex and "frac{d" not in latex


def test_common_factors_are_cancelled_and_taken_out():
    S = regge_wheeler(2).S
    for term in (S[0], S[2]):
        top, bottom = sp.fraction(term)
        assert top.is_polynomial(y) and bottom.is_polynomial(y) and sp.gcd(top, bottom).is_number
    assert_same(S[0], -(S[-1].diff(y) / S[-1] + 1 / (y * (y - 1))) / 2)
    assert str(riccati(hbar**2 * psi.diff(y, 2) - y**2 * (1 - y) * psi, 0).S[0]) == "-(3*y - 2)/(4*y*(y - 1))"
    assert by_parts(sp.expand((x + y) ** 3 * (l + 1)) / (y**5 + x), y).has(l + 1)


def test_our_numbers_keep_their_digits_and_errors():
    number = symtba.wkb(Mathieu(1, P="1/5"), digits=30).q_numbers[1]
    rows = [{"n": 1, sp.Symbol("q_1^(n)"): number}, {"n": 2, "exact": sp.sqrt(2)}]
    assert repr(number) in render(rows) and "sqrt(2)" in render(rows)
    for form in ("latex", "tabular", "jupyter", "python", "mathematica", "json", "csv"):
        assert str(number)[4:] in render(rows, form)
    first, second = csv.DictReader(io.StringIO(render(rows, "csv")))
    assert first["q_1^(n)_error"] == repr(number).split()[-1] and first["exact_re"] == second["q_1^(n)_re"] == ""
    assert json.loads(render(rows, "json"))["table"][1] == {"n": 2, "q_1^(n)": None, "exact": "sqrt(2)"}
    assert render(rows, only="exact").split() == ["exact", "-------", "sqrt(2)"]
    assert r"\label{tab:mine}" in render(rows, "latex", label="tab:mine") and "label" not in render(rows, "latex")


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        (0.1, "0.1"),
        (np.float32(0.1), "0.1"),
        (np.int64(7), "7"),
        (1.5 - 2j, "1.5 - 2.0i"),
        (1e-30, "1e-30"),
        (Fraction(1, 3), "1/3"),
        (Decimal("1.50"), "1.50"),
        (LONG, "3.14159265358979323846264338327950288419"),
        (mpmath.mpc(1, 2), "1.0 + 2.0i"),
        (sp.pi.evalf(25), "3.141592653589793238462643"),
        (x**2, "x^2"),
        (True, "yes"),
        (float("nan"), ""),
        (float("inf"), "inf"),
    ],
    ids=str,
)
def test_other_numbers_work_in_every_format(value, shown):
    rows = [{"v": value}]
    assert render(rows).splitlines()[-1].strip().startswith(shown) or (not shown and render(rows).endswith("-\n\n"))
    exec(render(rows, "python"), names := {})
    assert len(names["table"]) == len(json.loads(render(rows, "json"))["table"]) == 1
    assert all(render(rows, form) for form in ("latex", "csv", "mathematica", "jupyter"))


def test_typed_text_stays_text(tmp_path):
    rows = [{"a": text, text: 1} for text in TYPED]
    head, *body = csv.reader(io.StringIO(render(rows, "csv")))
    assert not any(cell.startswith(tuple("=+-@")) for cell in (*head, *(row[0] for row in body)))
    exec(render(rows, "python"), names := {})
    assert [row["a"] for row in names["table"]][:-1] == TYPED[:-1]
    latex = render(rows, "latex", width="column") + "".join(render([row], "latex", width="column") for row in rows)
    assert r"\input" not in latex and r"\textbackslash{}input\{x\}" in latex and "?" not in latex
    assert_compiles(two_columns(latex), tmp_path)
    assert r"\:03b2" in render(rows, "mathematica")


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([{}], "no column"),
        ([{"a": 1}, 2], "list of dicts"),
        ([{1: 2}], "no name for a column"),
        ([{"x": 1, x: 2}], "both be named"),
        ([{"a": [1, 2]}], "of type 'list'"),
        ([{sp.Symbol(r"\input{x}"): 1}], "not safe"),
    ],
)
def test_a_bad_table_is_refused(rows, cause):
    with pytest.raises(InputError, match=cause):
        render(rows, "latex")


@pytest.mark.parametrize("typed", ["0.1234567890123", "0.50", "-1.5e-7", "0.3+0.25i", ".5", "0." + "123456789" * 9])
def test_a_decimal_is_echoed_as_it_was_typed(typed, tmp_path):
    result = symtba.wkb(equation(f"r=2 p2={typed} P=1/2"), 0)
    assert str(pickle.loads(pickle.dumps(result))).startswith(f"r = 2, p2 = {typed}, P = 1/2\n")
    latex = render(result, "latex", width="column")
    in_latex = typed.replace("e-7", r"\times 10^{-7}").replace("5i", r"5\,i")
    assert f"$p_{{2}} = {in_latex}$" in " ".join(latex.split()).replace(r"\allowbreak ", "")
    assert "." not in json.loads(render(result, "json"))["equation"]["p2"]
    if len(typed) > 80:
        assert_compiles(two_columns(latex), tmp_path)


@pytest.mark.parametrize("form", ["text", "latex"])
@pytest.mark.parametrize(
    "words",
    [
        "toda r=1 hbar={} Lambda=1 --levels 1",
        "spectrum r=1 --theta 0 --exponent {} --levels 1",
        "ode r=1 P=1/2 --theta {}",
        "floquet r=1 hbar=2 u2={}:0.2:0.05 Lambda=1",
    ],
)
def test_a_decimal_stands_whole_in_sentences_and_columns(cli, words, form):
    page = cli(f"{words.format('0.123456789')} --digits 5 --format {form}").out
    assert "0.123456789" in page and "0.123457" not in page and "1000000000" not in page


def test_floats_roots_and_parts_are_echoed_too():
    assert str(symtba.wkb(Mathieu(1, P=0.123456789), 0)).startswith("r = 1, P = 0.123456789\n")
    assert str(Mathieu(roots="-0.125,1/8")).startswith("r = 1, lambda_1 = 1/8, lambda_2 = -0.125\n")
    assert str(Mathieu(1, re_P="0.125", im_P=-2)).startswith("r = 1, P = 0.125-2i\n")
    assert Mathieu(1, P="0.5") == Mathieu(1, P="1/2")
