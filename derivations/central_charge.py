"""c_eff from the TBA and from the WKB series, step by step. Copy it, and change r.

The page topics/ceff.md explains why c_eff = (3/pi^2) (r D + J), with the D and J that are computed here.
"""

import sympy as sp

import symtba

r = 3
N = r + 1
x, s, omega = sp.symbols("x s omega")
equation = symtba.Mathieu(r)

# Step 1. Each node gives the integral D of log(1 + e^-x) + x/(1 + e^x), where x is the pseudoenergy. By parts, that is
# the second moment of a weight, which we read off its Laplace transform.
integrand = sp.log(1 + sp.exp(-x)) + x / (1 + sp.exp(x))
weight = sp.simplify(-integrand.diff(x) / x)
transform = symtba.integrate(sp.exp(s * x) * weight, (x, -sp.oo, sp.oo))
D = sp.limit(transform.diff(s, 2), s, 0)
print("D =", D)

# Step 2. The kernel of the TBA in Fourier space. The matrix G joins neighbouring nodes.
G = sp.Matrix(r, r, lambda a, b: int(abs(a - b) == 1))
kernel = (2 * sp.eye(r) - G) * (2 * sp.cosh(sp.pi * omega / N) * sp.eye(r) - G).inv()
second_moment = -kernel.diff(omega, 2).subs(omega, 0)
print("The second moment of the kernel is phi_2 =", second_moment)

# Step 3. Far to the left each pseudoenergy has the slope h_a, and the kernel adds J.
roots = list(sp.symbols(f"lambda1:{N}"))
roots.append(-sum(roots))
h = sp.Matrix([2 * N * (roots[a] - roots[a + 1]) for a in range(r)])
J = (h.T * second_moment * h)[0] / 2

# Step 4. Together they make a sum of squares.
from_tba = sp.expand(3 / sp.pi**2 * (r * D + J))
assert from_tba == sp.expand(r + 12 * sum(root**2 for root in roots))
print("c_eff =", r, "+ 12 * the sum of the squared roots")

# Step 5. The same integral of the TBA's solution is a multiple of the WKB coefficient q_1^(1).
series = symtba.wkb(equation, order=1)
from_wkb = sp.gammasimp(-6 * series.m[-1] * series.q[1] / (sp.pi * sp.sin(sp.pi / N)))
in_moduli = r - 24 * equation.coefficient(2)  # by Newton's identity, the squares of the roots sum to -2 c_2
assert abs(sp.N((from_wkb / in_moduli).subs("p2", 1), 30) - 1) < 1e-25
print("c_eff =", in_moduli)
