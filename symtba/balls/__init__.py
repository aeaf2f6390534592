"""The toolbox of ball arithmetic. It knows nothing of the equation.

| file | its job |
|---|---|
| `precision.py` | the one hold on FLINT's global precision, and the count of digits |
| `enclosures.py` | exact sympy numbers as balls |
| `decisions.py` | whether an exact number is zero, real or positive |
| `signs.py` | signs of balls, which may stay open, and the symmetries that prove a tie |
| `polynomials.py`, `roots.py` | the roots of polynomials with balls or with exact numbers for coefficients |
| `zeros.py` | the zeros of an entire function |
| `tridiagonal.py` | Sturm's count of eigenvalues |
"""
