import paper
import pytest
import sympy as sp
from paper import u, y
from support import assert_same, slowly, specialise

from symtba import Mathieu, derive, render, riccati

e = sp.Symbol("e")


@pytest.mark.parametrize(("r", "n"), paper.S)
def test_terms_printed_in_the_paper(r, n):
    assert sp.expand(riccati(Mathieu(r), n).S[n] - paper.S[r, n]) == 0


@pytest.mark.parametrize("r", range(1, 7))
def test_first_two_orders(r):
    S = riccati(Mathieu(r), 0).S
    assert S[-1] ** (r + 1) == sp.cosh(y)
    assert S[0] == -r * sp.log(u).diff(y) / 2


def residual_orders(r, S, point):
    """Put psi = exp(int S) into the paper's equation; the size of what is left at each power of e = e^-theta."""
    F = sp.Function("F")(y)
    left = sp.expand(paper.ode(r, sp.exp(F)) / sp.exp(F))
    left = left.subs(sp.exp((r + 1) * paper.theta), (-1) ** (r + 1) * e ** -(r + 1))  # the shift of theta for even r
    moduli = {s: x for s, x in point.items() if s != y}
    terms, jets = {n: x.subs(moduli) for n, x in S.items()}, {}
    for k in range(1, r + 2):
        jets[F.diff(y, k)] = sum(e**n * x.xreplace({y: point[y].evalf(60)}) for n, x in terms.items())
        terms = {n: sp.expand(x.diff(y)) for n, x in terms.items()}
    left = sp.Poly(sp.expand(e ** (r + 1) * left.xreplace(jets).subs({s: x.evalf(60) for s, x in point.items()})), e)
    return [abs(x) for x in left.all_coeffs()[::-1]]


@pytest.mark.parametrize("r", [1, 2, 3, *slowly(4, 5, 6)])
def test_series_leaves_no_residual_in_the_original_equation(r):
    order = r + 1  # far enough for every modulus to enter
    point = {y: sp.Rational(3, 7), paper.P: sp.Rational(5, 4)}
    point |= {sp.Symbol(f"p{a}"): sp.Rational(a * a - 7, a + 5) for a in range(2, r + 1)}
    S = {n: sp.expand(x) for n, x in riccati(Mathieu(r), order, explicit=True).S.items()}
    sizes = residual_orders(r, S, point)
    assert max(sizes[: order + 2]) < 1e-35
    assert sizes[order + 2] > 1e-5
    assert max(residual_orders(r, {**S, order: -S[order]}, point)[: order + 2]) > 1e-5


@pytest.mark.parametrize("values", [{"r": 1}, {"r": 4}, {"r": 2, "b": "2/3"}, {"r": 3, "b": "any"}, {"r": "any"}])
def test_both_forms_agree(values):
    implicit, explicit = (riccati(Mathieu(**values), 3, explicit=flag).S for flag in (False, True))
    for n in range(4):
        assert_same(implicit[n].subs(u, explicit[-1]).doit(), explicit[n])


def test_series_solves_the_equation_at_general_coupling():
    b = sp.Symbol("b")
    S = sum(e**n * x for n, x in riccati(Mathieu(1, b="any"), 3, explicit=True).S.items())
    left = e**2 * (S.diff(y) + S**2 - paper.P**2) - (sp.exp(b * y) + sp.exp(-y / b)) / 2
    at_point = sp.Poly(sp.expand(left.subs({y: sp.Float("0.3", 40), b: sp.Float("0.7", 40), paper.P: 2})), e)
    sizes = [abs(x) for x in at_point.all_coeffs()[::-1]]
    assert max(sizes[:5]) < 1e-30 < 1e-5 < sizes[5]


@pytest.mark.slow
def test_any_rank_specialises():
    general = riccati(Mathieu("any"), 8).S
    for r in range(1, 13):
        for n, S in riccati(Mathieu(r), 8).S.items():
            assert sp.expand(specialise(general[n], r) - S) == 0, (r, n)


@pytest.mark.parametrize("p2", ["1/3", "sqrt(2)", "1+2i", "2^(1/3)+pi", "1/(1+sqrt(5))", "sqrt(1+sqrt(2))"])
def test_numbers_and_symbols_mix(p2):
    eq = Mathieu(3, p2=p2, P="1/2")
    for explicit in (False, True):
        general, mixed = (riccati(x, 4, explicit=explicit).S[4] for x in (Mathieu(3), eq))
        expected = general.subs({paper.p2: eq.moduli["p2"], paper.P: sp.S.Half})
        assert_same(*(x.subs(u, y**5 + 2).doit() for x in (mixed, expected)))


@pytest.mark.parametrize("form", ["text", "latex", "jupyter", "json", "python", "mathematica"])
def test_the_shift_of_theta_goes_wherever_the_terms_go(form):
    def says_so(result, **options):
        return "is shifted by" in " ".join(render(result, form, **options).replace("%", "").split())

    assert says_so(riccati(Mathieu(2), 1), only="S[1]") and says_so(riccati(Mathieu("any"), 0, explicit=True))
    assert says_so(derive(Mathieu(2), "asymptotics")) and not says_so(riccati(Mathieu(3), 1))


def test_the_two_forms_have_their_own_labels():
    implicit, explicit = (render(riccati(Mathieu(3), 1, explicit=flag), "latex") for flag in (False, True))
    assert "{eq:r3-S-1}" in implicit and "{eq:r3-explicit-S-1}" in explicit
