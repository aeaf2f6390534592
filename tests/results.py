"""One result of each kind, computed once."""

from functools import cache

from support import equation, with_slow

import symtba
from symtba.equation import Mathieu

NUMBERS = "r=2 p2=1/2 P=1/3"
RESULTS = {
    "riccati": lambda: symtba.riccati(Mathieu(3), 4),
    "explicit": lambda: symtba.riccati(Mathieu(2, b="any"), 2, explicit=True),
    "wkb": lambda: symtba.wkb(Mathieu(4), 6, node=2),
    "any": lambda: symtba.wkb(Mathieu("any"), 4),
    "numbers": lambda: symtba.wkb(Mathieu(2, p2="1e-20", P="1e-7*(1+i)", b="sqrt(2)"), 2, digits=40),
    "charges": lambda: symtba.charges(Mathieu(1), 7),
    "derive": lambda: symtba.derive(Mathieu(2)),
    "derive_any": lambda: symtba.derive(Mathieu("any", b="any")),
    "tba": lambda: symtba.tba(equation(NUMBERS), digits=25, theta=["-1/2", 3]),
    "ode": lambda: symtba.ode(equation(NUMBERS), ["1/4+i", 2], digits=30),
    "floquet": lambda: symtba.floquet(equation("r=2 u2=1 u3=1 hbar=2"), [-1, "i"]),
    "instantons": lambda: symtba.instantons(Mathieu(3), 2),
    "toda": lambda: symtba.toda(Mathieu(2, hbar="1/2"), [-1, 0], levels=2, digits=6),
    "spectrum": lambda: symtba.spectrum(Mathieu(1, hbar=2), [0, 1], levels=2, exponent="1/3"),
    "operators": lambda: symtba.periods(Mathieu(3)),
    "periods": lambda: symtba.periods(equation("r=1 u2=3 Lambda=1 hbar=1/4"), 2),
    "states": lambda: symtba.bps(Mathieu(2)),
    "bps": lambda: symtba.bps(equation("r=1 u2=1/2 Lambda=1 hbar=1/2"), digits=5, tba=True),
    "borel": lambda: symtba.borel(equation(NUMBERS), 10, theta=0),
    "sampled": lambda: symtba.check(Mathieu(2)),
    "check": lambda: symtba.check(equation(NUMBERS)),
    "report": lambda: symtba.report(Mathieu(1, P="1/5")),
}
EVERY_RESULT = with_slow(RESULTS, "derive", "derive_any", "report")


@cache
def result(name):
    return RESULTS[name]()
