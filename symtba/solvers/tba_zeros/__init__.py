"""The TBA for non-real roots, where the zeros of Q_a are sources. `symtba derive zeros` derives its equations.

    Q_a = Z_a Q~_a,    Z_a(theta) = prod_z (1 - e^(z - theta)),    eps~_a = m_a e^theta - sum_b phi_ab * L~_b

It works on the grid, the kernels and the tail of `solvers/tba`. The zeros in the window are unknowns, each with a Bethe
equation. Those to the left of it are known from the tail.

| file | its job |
|---|---|
| `sources.py` | Z_a, and the L~_a that it makes; `powers.py` evaluates its polynomials |
| `convolution.py` | phi * L~, point by point around the window, and as a series from far away |
| `bethe.py` | the Bethe equations; `clusters.py` keeps those of zeros that nearly meet independent |
| `equations.py` | Newton's method; `jacobian.py` has its derivative, and `krylov.py` solves its linear equation |
| `solver.py` | one grid from the start to the solution, with the guards against a wrong one |
| `solution.py` | c_eff, the moments, the functions and the zeros, from the solution on one grid |
| `start.py` | the start, from the rough Q_a of `rough.py` and the search for zeros of `search.py` |
| `strip.py`, `grid.py` | guesses at where the zeros lie, and the grid that follows from them |
"""
