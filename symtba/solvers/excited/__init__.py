"""The TBA with the zeros of Q_a, for non-real roots. It works on the grid, kernels and tail of `solvers/tba`."""
