"""The TBA with the zeros of Q_a, on the grid, kernels and tail of `tba/`."""
