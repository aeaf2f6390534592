"""From S_n to the Gamma functions in q_1^(n) = -int S_n dy, step by step. Copy it, and change r or n."""

import sympy as sp

import symtba

r, n = 3, 3
y, t, theta = sp.symbols("y t theta")
equation = symtba.Mathieu(r)
line = y, -sp.oo, sp.oo

# Step 1. The recursion gives S_n, from the differential equation with hbar = e^(-theta).
S_n = symtba.riccati(equation.differential_equation, n, hbar=sp.exp(-theta)).S[n]

# Step 2. It is the weight cosh(y)^(-s) times a polynomial in t = tanh y.
s = sp.Rational(n, r + 1)
weight = sp.cosh(y) ** -s
in_t = sp.expand((S_n / weight).subs(sp.sinh(y), t * sp.cosh(y))).subs(sp.cosh(y), 1 / sp.sqrt(1 - t**2))
polynomial = sp.Poly(sp.expand(in_t), t)
print(f"S_{n}/weight =", polynomial.as_expr())

# Step 3. The derivative of weight * t^k has the integral zero. As t' = 1 - t^2, that is a recurrence for the averages
# M_k of t^k with this weight: k M_(k-1) = (k + s) M_(k+1).
M = [sp.S.One, sp.S.Zero]
for k in range(1, polynomial.degree()):
    M.append(k * M[k - 1] / (k + s))
print("M =", M)

# Step 4. So the polynomial has the average R_n.
R_n = sp.expand(sum(c * M[k] for (k,), c in polynomial.terms()))
print(f"R_{n} =", R_n)

# Step 5. One integral is left, and it is a Beta function.
q = -R_n * symtba.integrate(weight, line)
print(f"q_1^({n}) =", q)

# symtba.integrate does steps 2 to 5 at once, and symtba.wkb all five.
assert sp.expand(q + symtba.integrate(S_n, line)) == 0
assert sp.expand(q - symtba.wkb(equation, n).q[n]) == 0
