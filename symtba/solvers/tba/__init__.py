"""The paper's TBA, for real roots:

    eps_a = m_a e^theta - sum_b phi_ab * L_b,    -log Q_a = q_a e^theta - sum_b varphi_ab * L_b,    L = log(1 + e^-eps)

Read it in this order.

| file | its job |
|---|---|
| `kernels.py` | the two kernels, the masses, and the kernels' expansion at large theta |
| `tail.py` | Q_a as theta -> -infinity, which is where the moduli enter |
| `grid.py` | the step, and the window of theta in which eps_a is unknown |
| `newton.py` | Newton's method in double precision |
| `solver.py` | the steps from there to the full precision; `convolution.py` and `fixed_point.py` do their arithmetic |
| `solution.py` | c_eff, the moments and the functions, from the solution on one grid |
| `refinement.py` | the errors, from a second grid |
| `boundary.py` | the paper's h_a and C_a, which are the first term of the tail |
"""
