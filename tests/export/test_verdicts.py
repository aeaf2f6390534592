"""The table of a check: one line for each row, grouped by the route that gives its value."""

import json
import re
from dataclasses import replace
from functools import cache

import pytest
from support import equation, slowly
from typeset import assert_compiles, document, two_columns

from symtba import check, render
from symtba.check.rows import row

NUMBERS = "r=3 p2=-2 p3=-1 P=1/2"


@cache
def checked(words, digits):
    return check(equation(words), digits=digits)


def cells(text):
    return [re.split(r" {2,}", line.strip()) for line in text.splitlines()]


def body_lines(latex):
    return [line for line in latex.splitlines() if line.endswith(r"\\") and not line.startswith("From")]


def test_each_row_is_one_line_under_the_route_that_gives_its_value():
    result = checked(NUMBERS, 15)
    lines = cells(str(result))
    heads = [line for line in lines if line[0].startswith("From")]
    assert [head[0] for head in heads] == ["From formula", "From WKB", "From TBA", "From WKB"]
    assert heads[1] == ["From WKB", "value", "recursion", "operators", "TBA", "ODE"]
    assert re.fullmatch(r"sum to order \d+", heads[3][1])
    assert ["q_1^(1)", "-4.9452684276776448", "exact", "16"] in lines
    assert sum(len(line) > 2 for line in lines) == len(result.rows) + len(heads)
    assert result._repr_latex_().count(r"\text{From ") == 4
    assert list(json.loads(render(result, "json"))["rows"][-1]) == [
        *("quantity", "routes", "digits_agreed", "digits_required", "passed")
    ]


@pytest.mark.parametrize("words", [NUMBERS, *slowly("r=6", "r=1 P=1/5", "r=2 b=2/3", "r=1 Nf=1", "r=1 Nf=2")])
@pytest.mark.parametrize("digits", [15, *slowly(40)])
def test_a_row_takes_one_line_of_a_column_at_15_digits_and_of_the_page_at_40(words, digits, tmp_path):
    result = checked(words, digits)
    latex = render(result, "latex", width="column" if digits == 15 else None)
    if not any(x.imag for found in result.rows for x in found.routes.values()):
        assert len(body_lines(latex)) == len(result.rows)
    assert_compiles((two_columns if digits == 15 else document)(latex), tmp_path)


def test_a_row_that_fails_shows_the_other_value():
    result = checked(NUMBERS, 15)
    good = result.rows[1]
    bad = row(good.quantity, good._label, 15, {**good.routes, "tba": good.routes["tba"] + 1e-6})
    spoilt = replace(result, rows=(result.rows[0], bad, *result.rows[2:]))
    lines = cells(str(spoilt))
    place = next(i for i, line in enumerate(lines) if line[0] == "q_1^(1)")
    assert lines[place][2:] == ["16", "6", "FAILED"]
    assert lines[place + 1][0] == "by TBA" and lines[place + 1][1].startswith("-4.9452674276776")
    assert lines[place + 2][0] == "q_1^(2)"
    for form in ("latex", "jupyter"):
        assert "FAILED" in render(spoilt, form, only="q,c_eff,Y") and "4.9452674276776" in render(spoilt, form)


def test_a_real_value_has_no_imaginary_part():
    result = checked("r=2 p2=i P=1", 6)
    assert any(x._im == 0 for found in result.rows for x in found.routes.values())
    for only in (None, "Q", "q,wkb,tba"):
        assert not re.search(r"[-+] 0(\.0*)?(\\,)?i", render(result, only=only) + render(result, "latex", only=only))
