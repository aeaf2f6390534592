"""c_eff from the kernel and the dilogarithm, from the roots, and from the WKB coefficient."""

import sympy as sp

import symtba

print(symtba.derive(symtba.Mathieu("any"), "ceff"))

# At one set of roots the three are one number, and the TBA's integral gives it too.
equation = symtba.Mathieu(roots=[1, "1/2", "-1/4", "-5/4"])
found, slopes = (symtba.derive(equation, topic).formulas for topic in ("ceff", "boundary"))
roots = {f"lambda{i}": root for i, root in enumerate(equation.roots, 1)}
from_kernel = found["ceff_kernel"].subs({f"h{a}": slopes[f"h_{a}"] for a in (1, 2, 3)}).subs(roots)
assert from_kernel == found["ceff_roots"].subs(roots) == found["ceff_wkb"] == sp.Rational(75, 2)
assert abs(float(symtba.tba(equation).c_eff) - 37.5) < 1e-11
