import re

import pytest
from support import as_mpmath, assert_honest, mp

from symtba import Mathieu, ode, tba, wkb
from symtba.exact.cost import require_affordable


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("wkb r=1 P=nan", "not finite"),
        ("wkb r=1 P=-inf", "not finite"),
        ("wkb r=1 P=1/0", "divides by zero"),
        ("wkb r=1 P=1/(sqrt(2)^2-2)", "divides by zero"),
        ("wkb r=1 P=0^-1", "divides by zero"),
        ("wkb r=1 P=log(0)", "not finite"),
        ("wkb r=1 P=9^9^9", "limit of 4000 digits"),
        ("wkb r=1 P=1e999999999", "limit of 4000 digits"),
        ("wkb r=1 P=exp(exp(exp(9)))", "limit of 4000 digits"),
        ("wkb r=1 P=" + "(" * 2000 + "1" + ")" * 2000, "limit of 40 levels"),
        ("wkb r=1 P=" + "-" * 2000 + "1", "limit of 40 levels"),
        ("wkb roots=" + "[" * 2000 + "1,-1" + "]" * 2000, "limit of 40 levels"),
        ("wkb r=1 P=" + "1" * 10**4, "limit of 5000 characters"),
        ("wkb r=50 P=sqrt(2)+sqrt(3)+sqrt(5)+pi", "limit of 1000 terms"),
        ("wkb r=10^6", "limit of 100;"),
        ("derive r=100", "for derivations"),
        ("wkb r=2 --order 10^6", "limit of 400"),
        ("wkb r=30 --order 200", "limit of 1000000 terms"),
        ("wkb r=any --order 400", "limit of 1000000 terms"),
        ("riccati r=100 b=any --order 400 --explicit", "limit of 1000000 terms"),
        ("report r=any --order 400", "limit of 1000000 terms"),
        ("wkb r=100 b=2/3 --order 400 " + " ".join(f"c{a}=1/7" for a in range(2, 102)), "limit"),
        ("riccati r=2 --order 100", "limit of 1000000 terms"),
        ("charges r=9 --order 300", "limit of 1000000 terms"),
        ("wkb r=1 P=1 --digits 10^9", "limit of 10000"),
        ("tba r=1 P=1 --digits 10^9", "limit of 1000"),
        ("tba r=1 P=10^6", "grid would be over the limit"),
        ("tba r=1 P=1 --theta 10^6", "limit of |theta|"),
        ("tba r=1 P=1 b=1000", "limits 1/10 and 10"),
        ("ode r=1 P=1 --theta 1000", "limit of about 30 minutes"),
        ("ode r=1 P=10^9 --theta 0", "limit of about 30 minutes"),
        ("floquet r=1 P=1 --theta 20", "limit of about 30 minutes"),
        ("floquet r=1 P=10^9 --theta 0", "limit of about 30 minutes"),
        ("floquet r=1 P=10^4 --theta 0", "limit of about 30 minutes"),
        (f"floquet roots={list(range(-50, 51))} --theta 0", "limit of about 30 minutes"),
        ("floquet r=1 P=1 b=2 --theta 0", "needs b = 1"),
        ("derive baxter r=1 b=2", "needs b = 1"),
        ("check r=1 P=10^6", "limit"),
    ],
    ids=lambda text: text[:40],
)
def test_refusals_name_the_limit(cli, words, cause):
    status, out, err = cli(words)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err
    assert len(err) < 250


def test_rank_thirty():
    eq = Mathieu(roots=range(-15, 16))
    assert wkb(eq, 10).R[1] == (30 + 12 * sum(x * x for x in eq.roots)) / (24 * 31)
    assert len(wkb(Mathieu(30), 8).R) == 8


def test_order_two_hundred():
    R = wkb(Mathieu(1, P="1/5"), 200).R
    assert R[199].is_Rational and R[199] != 0 == R[200]
    for eq in (Mathieu(3, p2=-2, p3=-1, P="1/2"), Mathieu(roots=range(-15, 16))):  # run in the benchmarks
        require_affordable(eq.N, [eq.coefficient(a) for a in range(eq.N + 1)], eq.b - 1, 200, "linear")


def test_extreme_theta_has_an_answer():
    eq = Mathieu(1, P="1/5")
    left, right = tba(eq, theta=[-1000, 1000]).points
    assert_honest(left.log_Q[0], mp.log(as_mpmath(ode(eq, -1000, digits=18).points[0].Q[0])), 12, truth_digits=17)
    assert_honest(right.log_Q[0], -as_mpmath(wkb(eq, 0).q[-1]) * mp.exp(1000), 12)


def test_the_limit_on_time_can_be_changed(cli, refusal, monkeypatch):
    words = "wkb r=3 --order 24 --only R[1]"
    monkeypatch.setenv("SYMTBA_MINUTES", "1e-5")
    advice = re.search(r"limit of about 1e-05 minutes.* SYMTBA_MINUTES=(\d+) ", refusal(words))
    for value in (advice[1], "none", " inf ", ""):
        monkeypatch.setenv("SYMTBA_MINUTES", value)
        assert cli(words).status == 0
    for value in ("soon", "0", "-1", "nan"):
        monkeypatch.setenv("SYMTBA_MINUTES", value)
        assert "is no time" in refusal(words)
