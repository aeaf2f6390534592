"""From the Riccati recursion to the Gamma functions in q_1^(n) = -int S_n dy."""

import mpmath
import sympy as sp

import symtba

equation = symtba.Mathieu(3, p2=-2, p3=-1, P="1/2")
series = symtba.wkb(equation, order=3)
print(symtba.riccati(equation, order=3), symtba.derive(equation, "integrals"), series, sep="\n\n")

# The closed forms are what a quadrature of the S_n gives.
S = symtba.riccati(equation, order=3, explicit=True).S
for n in (1, 2, 3):
    integral = mpmath.quad(sp.lambdify(sp.Symbol("y"), S[n], "mpmath"), [-200, -20, -2, 0, 2, 20, 200])
    assert abs(integral + series.q_numbers[n].value) < 1e-12
