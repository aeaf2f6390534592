"""From the ODE to Baxter's equation, the Floquet exponents, Q_a and Matone's relation."""

import math

import symtba

print(symtba.derive(symtba.Mathieu(2), "baxter"))
exponents, theta = ["1/3", "1/5", "-8/15"], -2
series = symtba.instantons(symtba.Mathieu(2), 8, exponents=exponents)
print(symtba.instantons(symtba.Mathieu(2), 2))

# The moduli that the series gives for these exponents have them indeed.
free, z = symtba.Mathieu(roots=exponents), math.exp(6 * theta) / 4
moduli = {f"c{a}": free.coefficient(a) + sum(x * z**k for k, x in c.items()) for a, c in series.c.items()}
equation = symtba.Mathieu(2, **moduli)
(point,) = symtba.floquet(equation, theta, digits=12).points
assert all(abs(float(sigma) - float(s)) < 1e-11 for sigma, s in zip(point.exponents, series.exponents))

# The TBA, which knows nothing of exponents, has the same Q_a.
for Q, log_Q in zip(point.Q, symtba.tba(equation, theta=theta).points[0].log_Q):
    assert abs(math.log(float(Q)) - float(log_Q)) < 1e-11
