"""From the determinants to the Q-system, the Y-system and the masses, for every r at once."""

import sympy as sp

import symtba

systems, masses = (symtba.derive(symtba.Mathieu("any"), topic) for topic in ("systems", "masses"))
print(systems, masses, sep="\n\n")

# The Y-functions that the ODE gives for r = 3 obey the Y-system at the middle node.
equation, Y = symtba.Mathieu(3, p2=1, p3="i", P="1/2"), sp.Function("Yshift")
points = {s: symtba.ode(equation, s * sp.I * sp.pi / 4).points[0] for s in (-1, 0, 1)}
left, right = (
    side.subs("a", 2).replace(Y, lambda a, s: sp.S(points[s].Y[a - 1])) for side in systems.formulas["Y_system"].args
)
assert abs(sp.N(left / right) - 1) < 1e-13

# The masses are the Perron-Frobenius vector of A_r.
m = [masses.formulas["m"].subs({"r": 3, "a": a}) for a in (1, 2, 3)]
assert sp.simplify(m[0] + m[2] - 2 * sp.cos(sp.pi / 4) * m[1]) == 0
