"""The pseudoenergies as theta -> -infinity: eps_a ~ h_a theta + 2 C_a, with both constants in closed form."""

import math

import symtba

boundary = symtba.derive(symtba.Mathieu(2), "boundary")
print(boundary)

# The ODE, which knows nothing of these formulas, agrees far to the left.
equation, theta = symtba.Mathieu(roots=[1, "1/5", "-6/5"]), -8
roots = {f"lambda{i}": root for i, root in enumerate(equation.roots, 1)}
for a, Y in enumerate(symtba.ode(equation, theta).points[0].Y, 1):
    epsilon = (boundary.formulas[f"h_{a}"] * theta + 2 * boundary.formulas[f"C_{a}"]).subs(roots)
    assert abs(float(Y) * math.exp(epsilon) - 1) < 1e-12
