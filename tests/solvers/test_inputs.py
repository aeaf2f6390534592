"""However a value is written, the digits are those of the value."""

import json
import random

import pytest
import sympy as sp
from support import as_mpmath, assert_close, assert_honest, equation, mp, slowly

from symtba import InputError, Mathieu, check, ode, tba, wkb
from symtba.numeric.arguments import evaluate


def test_a_coupling_that_is_one_as_a_double():
    (point,) = ode(equation("r=1 P=1/5 b=1+10^-16"), 3).points
    assert_honest(point.Y[0], "1.597969415507e-42", 15, truth_digits=12)


def test_a_theta_that_cancels():
    (point,) = tba(equation("r=1 P=1/5"), theta="10^45*log(1+10^-45)").points
    assert_close(point.log_Q[0], "-6.435523161246", 12)


@pytest.mark.parametrize("b", ["1", "1+10^-30"])
def test_a_modulus_that_cancels(b):
    (point,) = ode(equation(f"r=2 p2=10^90*log(1+10^-90) P=0 b={b}"), 0).points
    assert_close(point.Q[0], "0.1501723638199433", 15)
    (point,) = ode(equation(f"r=2 p2=1 P=(sqrt(2)-1)^60 b={b}"), 0).points
    assert_close(point.Q[0], "0.1501723638199433", 15)


def test_a_transcendental_coupling_next_to_one():
    assert_honest(tba(equation("r=1 P=1/5 b=exp(10^-45)")).q[1], wkb(Mathieu(1, P="1/5")).q[1], 12, 1, 40)


def test_signs_and_limits_are_decided_exactly():
    assert Mathieu(1, b="10^-400").b == sp.Rational(1, 10**400)
    for b in ("-10^-400", "i*10^-400"):
        with pytest.raises(InputError, match="positive real part"):
            Mathieu(1, b=b)
    for b in ("10+10^-30", "1/10-10^-30", "1+10^-50*i"):
        with pytest.raises(InputError, match="needs a real b"):
            ode(Mathieu(1, P=1, b=b), 0)
    tiny = sp.sqrt(2) / 10**400
    assert Mathieu(roots=[-tiny, 0, tiny]).roots == (tiny, 0, -tiny)


@pytest.mark.slow
def test_of_two_close_roots_of_a_polynomial_the_one_meant_is_taken():
    x = sp.Symbol("x")
    roots = [sp.CRootOf(10**120 * (x**2 + 1) ** 2 - 2, k) for k in (0, 2)]
    numbers = [evaluate(root, 80) for root in roots]
    for number, root in zip(numbers, roots):
        assert_close(number, str(root.eval_approx(90)).replace("*I", "j"), 80)


def test_a_scale_on_the_cut_of_the_logarithm():
    (point,) = ode(equation("r=1 P=1/5 hbar=sqrt(2)+i Lambda=-1-2*sqrt(2)*i")).points
    assert_honest(point.Q[0], ode(Mathieu(1, P="1/5"), "i*pi/2", digits=30).points[0].Q[0], 15, truth_digits=29)


def test_the_check_takes_a_complex_theta_from_lambda():
    implied, typed = check(equation("r=1 P=1/5 hbar=1 Lambda=-1")), check(Mathieu(1, P="1/5"), theta="i*pi/2")
    assert implied.passed and implied.rows == typed.rows


@pytest.mark.parametrize("text", ["log(X)", "sqrt((X)^2)"])
def test_a_branch_that_sympy_misjudges_is_refused(text):
    with pytest.raises(InputError, match="branch is lost"):
        Mathieu(1, P=text.replace("X", "10^45*log(1+10^-45)-1/2"))


@pytest.mark.parametrize("digits", range(1, 60, 4))
def test_property_sympify_stays_within_the_error(digits):
    series = wkb(Mathieu(1, P=sp.Rational(digits, 7)), 9, digits=digits)
    for n, number in series.q_numbers.items():
        assert abs(as_mpmath(sp.Rational(sp.sympify(number))) - as_mpmath(series.q[n])) <= as_mpmath(number.error)


# Each is x, or within 10^-40 of it.
DISGUISES = [
    "({x})*10^45*log(1+10^-45)",
    "({x})*10^60*(exp(10^-60)-1)",
    "({x})*(sqrt(2)-1)^40*(sqrt(2)+1)^40",
    "{x}+10^-50",
    "{x}+(sqrt(2)-1)^120",
    "{x}+10^50*(sqrt(3+2*sqrt(2))-sqrt(2)-1)",
    "{x}+10^50*sin(10^-50)-1",
]
COMMANDS = [
    ("wkb r=2 p2={} P={} b={}", "1/2 1/3 1"),
    ("tba r=2 p2={} P={} b={} --theta {}", "1 0 1 -1/2"),
    ("tba r=1 P={} b={} --theta {}", "0 2/3 1"),
    ("ode r=2 p2={} P={} b={} --theta {}", "1 0 1 0"),
    ("ode r=1 u2={} hbar={} Lambda={} b={}", "1/4 1 2 1/2"),
    ("floquet r=2 p2={} P={} --theta {}", "1/2 1/3 -1"),
    ("spectrum r=2 p2={} --theta {} --exponent {} --levels 2", "1/2 0 1/4"),
    ("spectrum r=1 --theta {} --levels 1 --digits 8", "0"),
    ("borel r=2 p2={} P={} b={} --order 8 --theta {}", "1/2 1/3 1 0"),
    ("check r=1 P={} b={} --theta {}", "1/2 1 0"),
]


def numbers(tree, key=None):
    if isinstance(tree, dict) and "error" in tree:
        yield key, as_mpmath(tree["re"]) + 1j * as_mpmath(tree.get("im", "0")), as_mpmath(tree["error"])
    elif isinstance(tree, dict | list):
        for name, branch in tree.items() if isinstance(tree, dict) else enumerate(tree):
            yield from numbers(branch, (key, name))


@pytest.mark.parametrize("seed", [0, *slowly(1, 2)])
@pytest.mark.parametrize(("command", "values"), COMMANDS)
def test_property_a_value_in_disguise_gives_what_the_plain_one_gives(cli, command, values, seed):
    def run(values):
        status, out, err = cli(command.format(*values) + " --format json")
        assert status == 0, (values, err)
        tree = json.loads(out)
        if "rows" in tree:  # which routes take part may differ
            tree = [row["routes"].get("tba") for row in tree["rows"] if row["quantity"].startswith(("c", "q", "log"))]
        return {key: rest for key, *rest in numbers(tree)}

    rng, plain = random.Random(f"{command}{seed}"), values.split()
    disguised = [rng.choice(DISGUISES).format(x=x) if rng.random() < 0.7 else x for x in plain]
    expected, found = run(plain), run(disguised)
    assert expected and expected.keys() <= found.keys()
    for key, (x, error) in expected.items():
        assert abs(found[key][0] - x) <= found[key][1] + error + mp.mpf(10) ** -35, (disguised, key)
