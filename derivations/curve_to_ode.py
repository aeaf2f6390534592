"""From the Seiberg-Witten curve to the higher-order Mathieu equation, and its subdominant solutions."""

import sympy as sp

import symtba

r = 3
equation = symtba.Mathieu(r)
curve, far = symtba.derive(equation, "curve"), symtba.derive(equation, "asymptotics")
print(curve, far, sep="\n\n")

# Quantise the curve by hand: on psi = e^(xy), the momentum p is -hbar x.
x, y, p, hbar, P, theta = sp.symbols("x y p hbar P theta")
moduli = {sp.Symbol(f"p{a}"): curve.formulas[f"p_{a}"] for a in range(2, r + 1)} | {P ** (r + 1): curve.formulas["P"]}
quantised = curve.formulas["curve"].rhs.subs(p, -hbar * x) / (-hbar) ** (r + 1)
assert sp.expand(quantised - curve.formulas["chi"].subs(moduli)) == 0

# Far to the right, psi_+ solves psi^(r+1) = (-1)^(r+1) e^((r+1) theta) cosh(y) psi.
psi = far.formulas["psi_plus"]
ratio = sp.expand(psi.diff(y, r + 1) / psi) / ((-sp.exp(theta)) ** (r + 1) * sp.cosh(y))
assert abs(ratio.evalf(30, subs={theta: 0, y: 100}) - 1) < 1e-15
