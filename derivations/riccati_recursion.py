"""The Riccati recursion by hand, in plain sympy. Copy it, and change the equation at the top."""

import sympy as sp

import symtba

y, hbar, p2, P = sp.symbols("y hbar p2 P")
psi = sp.Function("psi")(y)
ORDER = 2

# The equation of SU(3), with hbar = e^(-theta).
ode = hbar**3 * (psi.diff(y, 3) - p2 * psi.diff(y) + P**3 * psi) - sp.cosh(y) * psi

# Step 1. Put psi' = S psi. Each derivative of psi is then psi times a polynomial in S and its derivatives.
S = sp.Function("S")(y)
ratios = [sp.S.One]
for _ in range(3):
    ratios.append(sp.expand(ratios[-1].diff(y) + S * ratios[-1]))
riccati_equation = ode.xreplace({psi.diff(y, k): ratio for k, ratio in enumerate(ratios)})
print("The Riccati equation is 0 =", riccati_equation)

# Step 2. Put in the series S = sum_n hbar^n S_n, with unknown functions S_n, and sort by the powers of hbar.
unknown = {n: sp.Function(f"S_{n}")(y) for n in range(-1, ORDER + 1)}
series = sum(hbar**n * term for n, term in unknown.items())
expanded = sp.expand(riccati_equation.subs(S, series).doit())

# Step 3. The lowest order is algebraic. We take its positive root.
print("The order hbar^0 is 0 =", expanded.coeff(hbar, 0))
known = {unknown[-1]: sp.cbrt(sp.cosh(y))}

# Step 4. Each further order is linear in one new term, and holds no derivative of it.
for n in range(ORDER + 1):
    equation = expanded.coeff(hbar, n + 1)
    solution = -equation.subs(unknown[n], 0) / equation.coeff(unknown[n])
    known[unknown[n]] = sp.factor(solution.subs(known).doit().subs(sp.sinh(y) ** 2, sp.cosh(y) ** 2 - 1))
    print(f"S_{n} =", known[unknown[n]])

# symtba.riccati does the same, but keeps each order of the ratios, and so reaches far higher orders.
for n, term in symtba.riccati(ode, ORDER).S.items():
    assert sp.simplify(term - known[unknown[n]]) == 0
