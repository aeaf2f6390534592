"""A caveat or a definition survives every format, a scan and --only."""

import json
import re
from functools import cache

import pytest
import sympy as sp
from results import RESULTS, result
from support import equation, with_slow

import symtba
from symtba import InputError, Mathieu, render
from symtba.export.blocks import Formula
from symtba.export.notes import names_used
from symtba.export.selection import selected
from symtba.export.views.view import view_of

FORMATS = "text", "latex", "tabular", "jupyter", "json", "python", "mathematica", "csv"
# The function, its values and options, the value to scan, a name for --only, words of the caveat, and its CSV column.
CAVEATS = {
    "open": ("periods", "r=2 u2=1 u3=2 Lambda=5 hbar=1/2", {"order": 2}, "a", "labels are open", "labels_open"),
    "series": (
        "periods",
        "r=2 u2=1 u3=2 Lambda=5 hbar=1/2",
        {"order": 2},
        "exponents",
        "follows no",
        "no_series_for_a_1",
    ),
    "cycle": ("periods", "r=1 u2=1/2 Lambda=2 hbar=1/3", {"order": 2}, "exponents", "exact", "series_1"),
    "pinch": ("periods", "r=1 u2=2 Lambda=2", {"order": 2}, "a", "on the discriminant", "on_the_discriminant"),
    "C": ("tba", "r=1 P=0", {"digits": 4}, "C,h", "undefined", "C_undefined"),
    "log": ("tba", "r=1 P=i", {"digits": 4, "theta": "-3:-1:1/2"}, "log_Q", "imaginary parts", "principal_logarithm"),
    "estimated": ("ode", "r=1 P=1 b=2", {"digits": 4, "theta": 0}, "Q", "is estimated", "proved"),
    "levels": ("spectrum", "r=1 b=2", {"digits": 4, "theta": 0, "levels": 1}, "levels", "is estimated", "proved"),
    "zero": ("borel", "r=2 p2=0 P=1", {"order": 10, "theta": -1}, "sum", "means nothing", "left_of_zero"),
    "wall": ("bps", "r=1 u2=i Lambda=1", {"order": 0, "digits": 4}, "Z", "not the spectrum", "inside"),
    "route": ("check", "r=1 P=i b=2", {"digits": 4, "order": 1}, "q", "does not apply", "route_left_out"),
}


@cache
def computed(name, scanned):
    function, words, options, *_ = CAVEATS[name]
    if not scanned:
        return getattr(symtba, function)(equation(words), **options)
    values = dict(word.split("=") for word in words.split())
    key = list(values)[1]
    return symtba.scan(getattr(symtba, function), **values | {key: [values[key]]}, **options)


@pytest.mark.parametrize("scanned", [False, pytest.param(True, marks=pytest.mark.slow)], ids=["alone", "in a scan"])
@pytest.mark.parametrize("name", with_slow(CAVEATS, "levels"))
def test_a_caveat_is_in_every_format(name, scanned):
    *_, named, words, column = CAVEATS[name]
    for form in FORMATS:
        for only in (None, named):
            text = " ".join(render(computed(name, scanned), form, only=only).replace("%", "").split())
            assert (f",{column}" if form == "csv" else words) in text, (form, only)


@pytest.mark.parametrize("name", RESULTS)
@pytest.mark.slow
def test_every_command_carries_what_its_view_declares(name, monkeypatch):
    """No writer knows this caveat, so it can only get through by being carried along."""
    from symtba.export.blocks import Prose
    from symtba.export.notes import Caveat

    kind = type(view_of(result(name)))
    monkeypatch.setattr(kind, "caveats", lambda _: iter([Caveat("take care", Prose("Take care here."))]))
    with pytest.raises(InputError, match="choose from") as refusal:
        render(result(name), only="nothing")
    first_name = re.search(r"choose from ([\w-]+)", str(refusal.value))[1]
    seen = 0
    for form in FORMATS:
        for only in (None, first_name):
            try:
                text = render(result(name), form, only=only)
            except InputError:  # it has no table, or none of this name
                continue
            assert ("take_care" if form == "csv" else "Take care here.") in text, (form, only)
            seen += 1
    assert seen >= 9


def test_a_caveat_stays_with_what_it_is_about():
    periods = computed("series", False)
    assert "follows no" not in render(periods, only="a") and "no_series" not in render(periods, "csv", only="Pi")
    assert "caveats" not in json.loads(render(symtba.wkb(Mathieu(1)), "json"))


def test_a_scan_flags_only_the_points_that_have_the_caveat():
    scan = symtba.scan(symtba.periods, 1, u2=[2, 3], Lambda=2, order=2)
    assert [row["on_the_discriminant"] for row in symtba.table(scan)] == [1, 1, 0, 0]


def test_the_exponents_stay_with_the_series_at_them():
    series = symtba.instantons(Mathieu(2), 1, exponents="1/3,1/5,-8/15")
    for form in ("text", "latex", "jupyter", "json", "python", "mathematica"):
        assert re.search(r"-8/15|\\frac\{8\}\{15\}|-8, 15", render(series, form, only="F")), form
    assert "exponents_3_re" in render(series, "csv", only="F")
    assert list(json.loads(render(series, "json", only="exponents"))) == ["equation", "order", "exponents"]


@pytest.mark.parametrize(
    ("job", "only", "lefts"),
    [
        (lambda: symtba.periods(Mathieu(2)), "operators", ["Theta", "D2"]),
        (lambda: symtba.periods(Mathieu("any")), "operators", ["Theta", "D_l"]),
        (lambda: symtba.instantons(Mathieu(2), 2), "F", ["s_a", "rho_2(x)*Pi'(x)"]),
        (lambda: symtba.derive(Mathieu(2), "boundary"), "C_1", ["g(x)"]),
        pytest.param(lambda: symtba.derive(Mathieu(2)), "C_1", ["g(x)"], marks=pytest.mark.slow),
        (lambda: symtba.derive(Mathieu(4), "kernels"), "phi", ["K_j"]),
        (lambda: symtba.derive(Mathieu("any", b="any"), "kernels"), "phi_sum", ["alpha"]),
        (lambda: symtba.riccati(Mathieu(1, b=2), explicit=True), "S[1]", ["V", "t"]),
    ],
)
def test_abbreviations_come_with_the_formula(job, only, lefts):
    found = job()
    definitions = render(found, only=only).partition("\nwhere\n")[2]
    assert set(lefts) <= set(re.findall(r"^  (\S+) = ", definitions, re.MULTILINE))
    for form in ("latex", "jupyter"):
        assert "\nwhere\n" in render(found, form, only=only)


def test_a_definition_in_the_data_can_be_put_in():
    tree = json.loads(render(symtba.periods(Mathieu(1), 2), "json", only="operators"))
    definitions = dict(sp.sympify(x["exact"]).args for x in tree["definitions"] if "exact" in x)
    written = sp.sympify(tree["operators"]["2"]["exact"]).subs(definitions)
    assert written == symtba.periods(Mathieu(1), 2).written[2]


@pytest.mark.parametrize("words", ["r=2", "r=any", "r=3 b=any", "r=2 Nf=1"])
@pytest.mark.slow
def test_no_step_that_is_taken_alone_leaves_a_symbol_unexplained(words):
    """The symbols of the paper need no explanation, and nor do indices and variables."""
    from symtba.export.views.derivation import _KNOWN

    view = view_of(symtba.derive(equation(words)))
    definitions = list(view.definitions())
    view.definitions = lambda: iter(definitions)
    for name in view.result.formulas:
        page = selected(view, name).page()
        formulas = [x for x in page if isinstance(x, Formula)]
        explained = names_used([x.left for x in formulas] + [m for x in page for m in getattr(x, "mentions", ())])
        bound = {x.name for f in formulas for part in f.right.atoms(sp.Sum, sp.Integral) for x in part.variables}
        explained |= {f"P{j}" for j in range(8) if "Pj" in explained}
        left = names_used(x.right for x in formulas) - explained - bound - _KNOWN
        assert not [x for x in left if not re.fullmatch(r"(p|u|c|h|lambda|D|Du|M)\d+|DLambda|ddu|.*\)", x)], name


def test_jupyter_shows_the_moduli():
    assert "$r = 2$, $p_{2} = 1/2$, $P = 0.845$" in symtba.wkb(Mathieu(2, p2="1/2", P="169/200"), 0)._repr_latex_()


def test_a_scan_shows_zero_digits():
    lines = str(symtba.scan(symtba.borel, 2, p2=[0], P=1, order=4, theta=-2)).splitlines()
    assert re.search(r"  0 +left of a zero", "".join(lines))
