"""From the Q-system in Fourier space to the TBA and its two kernels."""

import mpmath
import sympy as sp

import symtba

r = 3
equations, kernels = (symtba.derive(symtba.Mathieu(r), topic) for topic in ("tba", "kernels"))
print(equations, kernels, sep="\n\n")

# The kernel of the TBA integrates to the unit matrix, and that of log Q to the inverse of the Cartan matrix.
cartan = sp.Matrix(r, r, lambda i, j: {0: 2, 1: -1}.get(abs(i - j), 0))
for name, expected in (("phi", sp.eye(r)), ("varphi", cartan.inv())):
    for entry, value in zip(kernels.formulas[name], expected):
        assert abs(2 * mpmath.quad(sp.lambdify(sp.Symbol("theta"), entry, "mpmath"), [0, 1, 5, 40]) - value) < 1e-12
