"""The words of the derivations: their formulas hold, their symbols are defined, and their displays are punctuated."""

import re

import pytest
import sympy as sp
import worlds
from support import slowly
from sympy.core.function import AppliedUndef
from test_every_step import COMPLEX_ROOTS, WORLDS, equation_for, world_of
from worlds import ROOTS, value

from symtba import Mathieu, derive, render, report
from symtba.exact.derivation import TOPICS
from symtba.exact.derivation.curve import ode_sides
from symtba.export.blocks import Formula, Prose
from symtba.export.views.background import BACKGROUND
from symtba.export.views.view import view_of

RANKS = [1, *slowly(2, 3, 6, "any")]
# Indices, variables and the moduli, which the display of chi brings in.
LETTERS = re.compile(r"[adjklmnrsxyb]|aprime|thetaprime|ddy|[pcuM]\d+|P|[pc]a|Impart|detjk|farright")
# A name with a number, or with a shift, belongs to the family that a sentence has defined.
FAMILIES = {r"lambda\d+": "lam", r"h\d+": "h", r"P\d+": "Pj", r"Du\d+": "ddu", r"D\d+": "Dm", "Szero|Sone|u": "Sn"}
FAMILIES |= {"Yshift": "Ya", "Qnode|Qshift": "Qa", "Wstrips.*|Wpair|Wtriple|Wmixed": "Wronskian"}


def names(formula):
    found = {x.name for x in formula.atoms(sp.Symbol, AppliedUndef) if not LETTERS.fullmatch(x.name)}
    return {next((family for form, family in FAMILIES.items() if re.fullmatch(form, x)), x) for x in found}


def undefined(blocks):
    known, faults = set(), []
    for block in blocks:
        if isinstance(block, Prose):
            known |= names(sp.Tuple(*block.mentions))
        elif isinstance(block, Formula):
            known |= names(block.left)
            if block.left == ode_sides(Mathieu(1))[0]:  # the words on the equation follow it
                continue
            faults += names(block.right) - known
    return faults


@pytest.mark.parametrize("r", RANKS)
def test_each_topic_alone_defines_its_symbols_and_ends_its_sentences(r):
    for topic, equation in [*((x, equation_for(x, r)) for x in TOPICS), ("flavours", Mathieu(r, Nf=1))]:
        page = view_of(derive(equation, topic)).page()
        assert not set(undefined(page)) - ({"Sn"} if topic == "riccati" else set()), topic  # the ansatz defines S_n
        displays = [block for block in page if isinstance(block, Formula)]
        assert all(block.end in (",", ".") for block in displays) and displays[-1].end == "."
        assert all(block.text.count("{}") == len(block.mentions) for block in page if isinstance(block, Prose))


def test_a_symbol_out_of_the_blue_would_be_found():
    page = view_of(derive(Mathieu(1), "kernels")).page()
    assert "La" in undefined([block for block in page if isinstance(block, Formula)])


def test_the_whole_derivation_recalls_nothing_twice():
    text = " ".join(render(derive(Mathieu(1))).split())
    assert text.count("pairs the solution") == 1
    assert "equation of rank" not in text and "from 1 to 1" not in text


def test_a_fragment_explains_its_mark_in_print_and_a_selection_has_no_punctuation():
    result = derive(Mathieu(1), "boundary")
    for only in (None, "g"):
        assert "\nA formula that is marked as quoted" in render(result, "latex", only=only)
    assert r"\,." in render(result, "latex") and r"\,." not in render(result, "latex", only="h_1,C_1")


@pytest.mark.slow
def test_the_report_has_the_recursion_and_the_worked_integral():
    text = render(report(Mathieu(2)), "latex")
    assert text.index("eq:r2-general-step") < text.index("eq:r2-S-3") < text.index("eq:r2-example-q-1")


def holds(left, right, world):
    return abs(value(left, world) - value(right, world)) < 1e-8


@pytest.mark.slow
@pytest.mark.parametrize("topic", TOPICS)
def test_the_equations_inside_sentences_hold(topic):
    """An equation for a mere index or variable only chooses a case."""
    world = world_of(WORLDS.get(topic, worlds.tba_world), (COMPLEX_ROOTS if topic == "zeros" else ROOTS)[2], "1")
    world = (
        {"Qnode()": lambda a: world["Qshift()"](a, 0)}
        | world
        | ({"Lambdabar": 1} if topic in ("periods", "bps") else {})
    )
    choices = {"s", "n", "m", "j", "k", "a", "x", "z", "omega", "theta", "thetacut", "Theta", "Swhole"}
    for step in derive(equation_for(topic, 2), topic).topics[topic]:
        for x in step.mentions:
            if isinstance(x, sp.Eq) and x.lhs.name not in {*choices, "Wcurve"}:
                assert holds(*x.args, world), (step.name, x)


@pytest.mark.slow
@pytest.mark.parametrize("b", ["1", "4/5"])
def test_the_displays_of_the_background_hold(b):
    world = world_of(worlds.tba_world, ROOTS[2], b)
    for name in BACKGROUND.keys() - {"curve"}:
        for block in BACKGROUND[name](Mathieu(2, b=b)):
            if isinstance(block, Formula) and (block.left, block.right) != ode_sides(Mathieu(2, b=b)):
                assert holds(block.left, block.right, world) and not holds(block.left, 1.01 * block.right, world)


def mentions(equation, topic, name):
    return next(step.mentions for step in derive(equation, topic).topics[topic] if step.name == name)


def test_the_shift_of_theta_for_even_rank_turns_the_papers_equation_into_ours():
    theta, shift, *_ = mentions(Mathieu(2), "curve", "chi")
    printed = derive(Mathieu(2), "curve").formulas["ode"].lhs
    ours = Mathieu(2).differential_equation
    assert sp.expand(printed.subs(theta, theta + shift) - (ours.lhs - ours.rhs)) == 0


def test_the_falling_factorials_make_the_powers_of_a_and_b():
    """Under the integral over a period only j = k is left, and exp(A + B) gives Bessel's I_0(t Lambda)."""
    power, half_theta, *_ = mentions(Mathieu(1), "periods", "O_2")
    A, B, Theta = sp.symbols("A B Theta")
    for n in range(5):  # the term (AB)^n/n!^2 of that function, on which Theta is 2n
        term = sp.expand(power.subs({"j": 2, "k": 2}) * (A + B) ** (2 * n - 4)).coeff(A, n).coeff(B, n) if n > 1 else 0
        made = sp.ff(half_theta.subs(Theta, 2 * n), 2) ** 2 / sp.factorial(n) ** 2
        assert made == (term / sp.factorial(2 * n - 4) if n > 1 else 0)
